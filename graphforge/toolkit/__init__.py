"""Public helpers for plugin authors. Importing this loads numba, so keep it out of a plugin's entry module."""

from graphforge.errors import find_column, unknown
from graphforge.files.cells import Cells
from graphforge.files.headers import end_columns, id_column, names_a_weight
from graphforge.files.sparse import matrix_records
from graphforge.files.unpacking import read_utf8
from graphforge.graph.columns import is_whole
from graphforge.graph.edges import edge_keys, edges_from_keys, possible_edges, simple_edges
from graphforge.graph.features import is_sparse
from graphforge.graph.outward import edge_columns, edge_ends, vertex_columns
from graphforge.runtime.atomic import mark_as_input
from graphforge.runtime.flags import end_flags, flag
from graphforge.runtime.limits import require_memory
from graphforge.runtime.notes import note, progress, record, warn
from graphforge.runtime.parallel import map_chunks, map_rows, map_threads
from graphforge.toolkit.adjacency import bare_igraph, neighbours, reverse_edges, skeleton, stub_lists
from graphforge.toolkit.blocks import BlockModel
from graphforge.toolkit.classes import Classes, apportion, pair_counts, resample
from graphforge.toolkit.compiled import inline, kernel
from graphforge.toolkit.copula import Copula
from graphforge.toolkit.edgeset import add_edges, add_key, edge_set, has_key, pair_key, remove_key
from graphforge.toolkit.flat import UniformProposal, uniform_plan
from graphforge.toolkit.marginal import Marginal
from graphforge.toolkit.measures import PathLengths, local_clustering, neighbourhood_hashes, path_lengths, triangles
from graphforge.toolkit.network import Network
from graphforge.toolkit.plans import PIECE_EDGES, LabelledPlan, sample_plan
from graphforge.toolkit.randomness import below, exponential, seeded_globals, stream, uniform
from graphforge.toolkit.ranks import Ties, group_numbers, label_groups, membership, rank_scores
from graphforge.toolkit.wiring import dyad_degrees, orient, wire

__all__ = [
    "PIECE_EDGES",
    "BlockModel",
    "Cells",
    "Classes",
    "Copula",
    "LabelledPlan",
    "Marginal",
    "Network",
    "PathLengths",
    "Ties",
    "UniformProposal",
    "add_edges",
    "add_key",
    "apportion",
    "bare_igraph",
    "below",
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
    "group_numbers",
    "has_key",
    "id_column",
    "inline",
    "is_sparse",
    "is_whole",
    "kernel",
    "label_groups",
    "local_clustering",
    "map_chunks",
    "map_rows",
    "map_threads",
    "mark_as_input",
    "matrix_records",
    "membership",
    "names_a_weight",
    "neighbourhood_hashes",
    "neighbours",
    "note",
    "orient",
    "pair_counts",
    "pair_key",
    "path_lengths",
    "possible_edges",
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
    "simple_edges",
    "skeleton",
    "stream",
    "stub_lists",
    "triangles",
    "uniform",
    "uniform_plan",
    "unknown",
    "vertex_columns",
    "warn",
    "wire",
]
