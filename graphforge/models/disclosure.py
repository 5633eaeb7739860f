"""Telling the user when a label's values point at people, since every model and sample repeats those values."""

from collections.abc import Sequence

import numpy as np

from graphforge.graph import Graph
from graphforge.graph.columns import Label
from graphforge.runtime.notes import note, warn
from graphforge.runtime.tabulating import counted


def report_revealing_values(graphs: Sequence[Graph], union: Graph) -> None:
    """Warn of labels whose values are vertices' names, and mention words that one vertex or row has alone."""
    on_rows = union.rows.label_columns if union.rows is not None else {}
    for holder, labels in (("vertex", union.label_columns), ("row", on_rows)):
        for name, label in labels.items():
            words = _words(label)
            named = _names_among(list(words), graphs)
            if 2 * len(named) > len(words):
                warn(f"{name!r} holds vertices' names, such as {named[0]!r}, which the model and its samples will show")
            elif alone := [word for word, count in words.items() if count == 1]:
                note(
                    f"{name!r} has {counted(len(alone), 'value')} that only one {holder} has, such as {alone[0]!r}; "
                    "the model and its samples show every value"
                )


def _words(label: Label) -> dict[str, int]:
    """Count the values that are words. Numbers and single letters are codes, and equal an id by chance."""
    counts = zip(label.values.tolist(), np.bincount(label.codes, minlength=len(label.values)).tolist(), strict=True)
    return {value: count for value, count in counts if isinstance(value, str) and sum(map(str.isalpha, value)) > 1}


def _names_among(words: list[str], graphs: Sequence[Graph]) -> list[str]:
    found: set[str] = set()
    for graph in graphs:
        if words and graph.names is not None:
            found |= set(words).intersection(graph.names.tolist())
    return sorted(found)
