"""The form that a model gives its samples: that of the input's tables, and of its vertices' ids."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.likeness.ids import id_form
from graphforge.files.values.text import as_text
from graphforge.graph import Graph
from graphforge.graph.columns import value_text
from graphforge.graph.likeness.form import PLAIN, InputForm, TableForm
from graphforge.graph.likeness.ids import IdForm
from graphforge.graph.likeness.tables import without_side_names


def form_for_samples(graphs: Sequence[Graph]) -> InputForm | None:
    """Return the first graph's form, with that of the vertices' ids. No id of any of the graphs will come of it."""
    form, named = graphs[0].form, [graph for graph in graphs if graph.names is not None]
    if form is None or not named:
        return form
    ids = [without_side_names(_as_arrow(graph.names), graph.form or PLAIN) for graph in named]
    every = ids[0] if len(ids) == 1 else pa.concat_arrays(list(map(as_text, ids)))
    every = pc.unique(every) if len(ids) > 1 or form.side_names else every
    forms: tuple[IdForm, ...] = (id_form(every),)
    if form.side in named[0].labels and (forms[0].places or form.side_names):
        sides = named[0].label_columns[form.side].codes
        forms = tuple(id_form(ids[0].filter(sides == side), every) for side in (0, 1))
    if len(graphs) > 1:
        form = attrs.evolve(form, edges=_without_free_ids(form.edges), vertices=_without_free_ids(form.vertices))
    return attrs.evolve(form, ids=forms)


def _as_arrow(names: Any) -> Any:
    with suppress(pa.ArrowException, OverflowError):
        array = pa.array(names)
        if not array.null_count and (pa.types.is_integer(array.type) or pa.types.is_string(array.type)):
            return array
    return pa.array(map(value_text, names.tolist()), pa.string())


def _without_free_ids(table: TableForm) -> TableForm:
    """A form of row ids avoids only its own graph's, so a population gets longer ones."""

    def longer(ids: IdForm | None) -> IdForm | None:
        return ids and attrs.evolve(ids, free=np.zeros_like(ids.free))

    return attrs.evolve(table, columns=tuple(attrs.evolve(c, row_ids=longer(c.row_ids)) for c in table.columns))
