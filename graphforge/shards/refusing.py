"""Telling the user which recipe would shard, from what the parts' records say that they are good for."""

from graphforge.contracts import Accepting, AcceptingByFamily, ShardableCorrelator, declares
from graphforge.errors import InputError
from graphforge.models.pipeline import Pipeline
from graphforge.models.slots import kind_of
from graphforge.models.stages import STAGES
from graphforge.registry import BUILT_IN, registry

_STEERABLE = "a fitted state whose propose(request, rng) returns a PredictableProposal, as toolkit.BlockProposal is"
_LACKS = {
    "proposer": "a fitted state whose plan(request, rng) returns an EdgePlan, as toolkit.BlockModel.plan does",
    "correlator": "a fitted state with plan(structure, rng)",
    "refiner": "",
    "features": "to declare vertexwise = True, or to be Streaming",
}


def refusal(model: Pipeline, slots: list[str], culprits: list[str]) -> InputError:
    """Name the nearest recipe that can shard: this one, with the parts in `slots` replaced or left out."""
    choices = _stand_ins(model, slots)
    recipe = [next(iter(choices.get(slot, [str(part)])), "") for slot, part in model.parts.items()]
    dropped = [model.parts[slot].name for slot in slots if not choices[slot] and STAGES[kind_of(slot)].repeats]
    loss = f", which gives up what {' and '.join(dict.fromkeys(dropped))} would ensure" if dropped else ""
    others = "".join(
        f"; {' or '.join(names[1:])} can take the place of {names[0]}" for names in choices.values() if names[1:]
    )
    return InputError(
        f"{model.recipe} cannot sample in shards, as the whole graph is needed by "
        f"{' and '.join(dict.fromkeys(culprits))}; {'+'.join(filter(None, recipe))} can, "
        f"so fit again with that recipe{loss}{others}{_for_authors(model, slots)}"
    )


def _for_authors(model: Pipeline, slots: list[str]) -> str:
    """Say what each part in the way lacks, unless it is a built-in."""
    lacks = {slot: _LACKS.get(kind_of(slot), "to declare edgewise = True") for slot in slots}
    if "correlator" in slots and isinstance(model.members[0].states["correlator"], ShardableCorrelator):
        lacks = {**lacks, "correlator": "", "proposer": _STEERABLE}
    return "".join(
        f". For its author: {part.name} needs {lack}"
        for slot, lack in lacks.items()
        if lack and not ((part := model.parts[slot]).entry and part.entry.rank == BUILT_IN)
    )


def _stand_ins(model: Pipeline, slots: list[str]) -> dict[str, list[str]]:
    """Return the parts that could fill each slot that must change, the best first. With none, it is left empty."""

    def good_for(purpose: str, slot: str) -> list[str]:
        entries = registry().good_for(purpose, kind_of(slot))
        tried = model.parts[slot].entry if slot != "proposer" else None  # A proposer may fail for its settings alone.
        return [entry.qualified if registry().remark(entry) else entry.name for entry in entries if entry != tried]

    choices = {slot: good_for("shards", slot) for slot in slots}
    if "correlator" not in model.parts:
        return choices
    if "proposer" in slots and "correlator" not in slots:
        choices["proposer"] = good_for("steering", "proposer")
    elif "correlator" in slots and ("proposer" in slots or not _can_be_steered(model)):
        choices["correlator"] = []
    return choices


def _can_be_steered(model: Pipeline) -> bool:
    """Say whether the proposer needs a correlator, and lets one steer it."""
    steerable = isinstance(model.members[0].states["proposer"], Accepting | AcceptingByFamily)
    return steerable and not declares(model.parts["proposer"].settings, "models_labels")
