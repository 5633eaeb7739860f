"""Saying in words how close the samples are, and how much of the real graph they give back.

The functions take the facts of `Comparison.to_dict`.
"""

import math
from typing import Any

from graphforge.runtime.notes import printable
from graphforge.runtime.tabulating import counted

# A sample that reproduces more than this share of the real neighbourhoods is called a copy.
COPY_ABOVE = 0.5
# What a score below each bound is called.
LIKENESS = {0.05: "A close look-alike", 0.15: "A fair look-alike", 0.3: "A loose look-alike"}
# Bounds on `_excess`. Graphs that share only degrees and communities with a real one can come near to the second, but
# then have less than about twice the overlap of a random graph.
_LIKE_CHANCE, _TWIN, _TWIN_AT_ANY_RATIO = 0.05, 0.17, 0.5
_TWIN_RATIO = 1.9


def _excess(overlap: float, chance: float) -> float:
    """Return how far the overlap has gone from a random graph's (0) towards a copy's (1)."""
    return (overlap - chance) / (1 - chance) if chance < 1 else 0.0


def is_near_twin(overlap: float | None, chance: float | None) -> bool:
    """Say whether a sample gives back more of the real edges than shared degrees and communities usually do."""
    if overlap is None or chance is None:
        return False
    return _excess(overlap, chance) >= (_TWIN if overlap > _TWIN_RATIO * chance else _TWIN_AT_ANY_RATIO)


def headline(facts: dict[str, Any]) -> str:
    """Return the verdict in a few words."""
    if facts["is_copy"]:
        return "A copy of the real graph"
    if math.isnan(facts["score"]):
        likeness = "Not scored"
    else:
        likeness = next((words for bound, words in LIKENESS.items() if facts["score"] < bound), "Not a look-alike")
    if facts["broken_rules"]:
        likeness = LIKENESS[0.15] if facts["score"] < min(LIKENESS) else likeness
        twin = ", that gives back many real edges" if facts["is_near_twin"] else ""
        return f"{likeness}, with impossible rows{twin}"
    if not facts["is_near_twin"]:
        return likeness
    if facts["score"] < min(LIKENESS):
        return "A near twin: close, but it gives back many real edges"
    return f"{likeness}, but it gives back many real edges"


def overlap_in_words(facts: dict[str, Any]) -> str:
    """Return a sentence on how to read the overlap, or nothing if it was not measured."""
    overlap, chance = facts["overlap"], facts["overlap_by_chance"]
    if overlap is None:
        return ""
    if chance == 1:
        return "The degrees alone give this graph away."
    if facts["is_near_twin"]:
        return "That is more than shared degrees and communities usually explain: share it only as you would the input."
    if _excess(overlap, chance) < _LIKE_CHANCE:
        return "So the match finds little or nothing that the degrees alone do not give."
    return "Any graph that also has the same communities lies above the random one, so they may explain the gap."


def breaches_in_words(facts: dict[str, Any]) -> list[str]:
    """Return a line for each broken rule."""
    return [
        f"{100 * shares['synthetic']:.3g}% of rows (real: {100 * shares['real']:.3g}%): {words}"
        for words, shares in facts["broken_rules"].items()
    ]


def summary_lines(facts: dict[str, Any]) -> list[str]:
    """Return the lines that close the table."""
    return [*(printable(f"rule broken by {line}") for line in breaches_in_words(facts)), *_score_lines(facts)]


def _score_lines(facts: dict[str, Any]) -> list[str]:
    if math.isnan(facts["score"]):
        score = "not scored"
    elif facts["as_sets"]:
        score = f"score {facts['score']:.3f} between the sets (0 is a match)"
    else:
        spread = f" ± {facts['spread']:.3f}" if len(facts["sample_scores"]) > 1 else ""
        score = f"score {facts['score']:.3f}{spread} (0 is a match)"
    if facts["copied"] is not None:
        score += f"; copied {facts['copied']:.0%}"
    if facts["broken_rules"]:
        score += f"; {counted(len(facts['broken_rules']), 'rule')} broken"
    if facts["is_copy"]:
        score += ": this is a copy"
    remark = printable(facts["overlap_remark"])
    if facts["overlap"] is None:
        return [f"overlap not measured: {remark}", score] if remark else [score]
    aside = f"random with the same degrees: {facts['overlap_by_chance']:.0%}" + (f"; {remark}" if remark else "")
    twin = ": a near twin" if facts["is_near_twin"] and not facts["is_copy"] else ""
    return [f"overlap {facts['overlap']:.0%} of the real edges ({aside}){twin}", score]
