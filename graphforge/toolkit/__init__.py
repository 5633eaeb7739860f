"""Public helpers for plugin authors. Importing this loads numba, so keep it out of a plugin's entry module."""

from graphforge.errors import find_column, unknown
from graphforge.files.assembly.numbering import number_ids
from graphforge.files.assembly.places import place_of_row
from graphforge.files.formats.cells import Cells
from graphforge.files.formats.unpacking import read_utf8
from graphforge.files.formats.vertex_table import SIDE
from graphforge.files.interop.sparse import matrix_records
from graphforge.files.values.amounts import plain_amounts
from graphforge.files.values.glimpses import Glimpse
from graphforge.files.values.ids import MISSING_WORDS, id_text
from graphforge.files.values.text import all_match, as_text, is_number, texts
from graphforge.files.words import end_columns, id_column, name_means, names_a_weight
from graphforge.graph.columns import is_whole
from graphforge.graph.edges import edge_keys, edges_from_keys, possible_edges, simple_edges
from graphforge.graph.features import is_sparse
from graphforge.graph.outward import as_list, edge_columns, edge_ends, vertex_columns
from graphforge.notebooks import short_repr
from graphforge.relational.integrity import on_cycles
from graphforge.relational.rows import parents_first
from graphforge.runtime.atomic import mark_as_input
from graphforge.runtime.flags import end_flags, flag
from graphforge.runtime.limits import require_memory
from graphforge.runtime.mixing import mix_bits
from graphforge.runtime.notes import note, progress, record, warn
from graphforge.runtime.parallel import at_once, map_chunks, map_rows, map_threads
from graphforge.runtime.tabulating import counted
from graphforge.toolkit.columns.bins import Bins
from graphforge.toolkit.columns.chance import beyond_chance, is_kept, thinned
from graphforge.toolkit.columns.classes import Classes, apportion, pair_counts, paired, resample
from graphforge.toolkit.columns.copula import Copula
from graphforge.toolkit.columns.lattice import Lattice
from graphforge.toolkit.columns.marginal import Marginal
from graphforge.toolkit.columns.network import Network
from graphforge.toolkit.columns.ranks import (
    Ties,
    group_numbers,
    in_order_of,
    label_groups,
    membership,
    rank_scores,
    stable_order,
)
from graphforge.toolkit.columns.trading import across_edges, traded
from graphforge.toolkit.columns.trees import grow_tree, shares_within, tree_leaves
from graphforge.toolkit.graphs.adjacency import bare_igraph, neighbours, reverse_edges, skeleton, stub_lists
from graphforge.toolkit.graphs.components import components, join_fragments, two_colours
from graphforge.toolkit.graphs.measures import (
    PathLengths,
    core_numbers,
    local_clustering,
    neighbourhood_hashes,
    path_lengths,
    triangles,
)
from graphforge.toolkit.graphs.subgraphs import graphlets, graphlets_at, shared_neighbours, triangle_sides, twins
from graphforge.toolkit.graphs.triads import triad_counts
from graphforge.toolkit.kernels.compiled import inline, kernel
from graphforge.toolkit.kernels.edgeset import add_edges, add_key, edge_set, has_key, pair_key, remove_key
from graphforge.toolkit.kernels.prefetching import prefetch
from graphforge.toolkit.kernels.randomness import below, exponential, seeded_globals, stream, uniform
from graphforge.toolkit.sampling.blocks import BlockModel
from graphforge.toolkit.sampling.directions import anneal_directions, as_arcs
from graphforge.toolkit.sampling.flat import UniformProposal, uniform_plan
from graphforge.toolkit.sampling.plans import PIECE_EDGES, LabelledPlan, sample_plan
from graphforge.toolkit.sampling.steered import BlockProposal
from graphforge.toolkit.sampling.wiring import dyad_degrees, orient, wire

__all__ = [
    "MISSING_WORDS",
    "PIECE_EDGES",
    "SIDE",
    "Bins",
    "BlockModel",
    "BlockProposal",
    "Cells",
    "Classes",
    "Copula",
    "Glimpse",
    "LabelledPlan",
    "Lattice",
    "Marginal",
    "Network",
    "PathLengths",
    "Ties",
    "UniformProposal",
    "across_edges",
    "add_edges",
    "add_key",
    "all_match",
    "anneal_directions",
    "apportion",
    "as_arcs",
    "as_list",
    "as_text",
    "at_once",
    "bare_igraph",
    "below",
    "beyond_chance",
    "components",
    "core_numbers",
    "counted",
    "dyad_degrees",
    "edge_columns",
    "edge_ends",
    "edge_keys",
    "edge_set",
    "edges_from_keys",
    "end_columns",
    "end_flags",
    "exponential",
    "find_column",
    "flag",
    "graphlets",
    "graphlets_at",
    "group_numbers",
    "grow_tree",
    "has_key",
    "id_column",
    "id_text",
    "in_order_of",
    "inline",
    "is_kept",
    "is_number",
    "is_sparse",
    "is_whole",
    "join_fragments",
    "kernel",
    "label_groups",
    "local_clustering",
    "map_chunks",
    "map_rows",
    "map_threads",
    "mark_as_input",
    "matrix_records",
    "membership",
    "mix_bits",
    "name_means",
    "names_a_weight",
    "neighbourhood_hashes",
    "neighbours",
    "note",
    "number_ids",
    "on_cycles",
    "orient",
    "pair_counts",
    "pair_key",
    "paired",
    "parents_first",
    "path_lengths",
    "place_of_row",
    "plain_amounts",
    "possible_edges",
    "prefetch",
    "progress",
    "rank_scores",
    "read_utf8",
    "record",
    "remove_key",
    "require_memory",
    "resample",
    "reverse_edges",
    "sample_plan",
    "seeded_globals",
    "shared_neighbours",
    "shares_within",
    "short_repr",
    "simple_edges",
    "skeleton",
    "stable_order",
    "stream",
    "stub_lists",
    "texts",
    "thinned",
    "traded",
    "tree_leaves",
    "triad_counts",
    "triangle_sides",
    "triangles",
    "twins",
    "two_colours",
    "uniform",
    "uniform_plan",
    "unknown",
    "vertex_columns",
    "warn",
    "wire",
]
