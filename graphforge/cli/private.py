"""The flags of a private fit, and the reading flags as the declarations that they then are."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import attrs
from typer import Option

import graphforge as gf
from graphforge.cli.reading import Reading, with_flags_of, without_vertex_files
from graphforge.errors import InputError

if TYPE_CHECKING:
    from graphforge.model import Model

# The reading flags that the strict reader honours. Any other is refused, and so is one that is added later.
_DECLARING = {"nodes", "labels", "weights", "directed", "source", "target", "no_labels", "no_weights", "no_features"}
_UNPROTECTED = {
    "time": "--time: times cannot be protected",
    "dates": "--dates: times cannot be protected",
    "features": "--feature: features cannot be protected",
    "edge_labels": "--edge-label: edge labels cannot be protected",
    "bins": "--bin: bins would be named by real values; bin the column yourself, and declare it as a label",
    "header": "--header or --no-header: the first line must name the columns",
}


@attrs.frozen
class Secrecy:
    """Each field is a flag of the commands that fit."""

    epsilon: Annotated[
        float | None,
        Option(metavar="E", help="Fit with differential privacy. Declare --label COL=A,B,C and --weight COL=LOW:HIGH."),
    ] = None
    unit: Annotated[
        str | None, Option("--unit", metavar="UNIT", help="What --epsilon hides: one tie (the default) or person.")
    ] = None
    max_degree: Annotated[int | None, Option(metavar="D", help="For --unit person: the most ties kept each.")] = None
    public_labels: Annotated[bool, Option("--public-labels", help="With --epsilon: labels are no secret.")] = False
    stand_in: Annotated[str | None, Option(metavar="PART", help="With --epsilon: the private part to use.")] = None

    def __attrs_post_init__(self) -> None:
        if self.epsilon is None and (given := _given(self)):
            raise InputError(f"--{given[0].replace('_', '-')} needs --epsilon; without it, nothing is protected")

    def fit(
        self,
        inputs: list[str],
        reading: Reading,
        recipe: str | None,
        seed: int | None,
        rules: Sequence[str],
        find: bool,
    ) -> "Model":
        """Fit privately. The ordinary reader never opens the input."""
        assert self.epsilon is not None
        if len(inputs := without_vertex_files(inputs)) != 1:
            raise InputError("--epsilon takes one table of edges; several tables or graphs cannot be protected")
        for name in _given(reading):
            if name not in {*_DECLARING, "output"} and (name, getattr(reading, name)) != ("merge", "sum"):
                plain = f"--{name.replace('_', '-')}: it reads one plain table of edges, and sums repeated rows"
                raise InputError(f"--epsilon takes no {_UNPROTECTED.get(name, plain)}")
        if (reading.labels and reading.no_labels) or (reading.weights and reading.no_weights):
            raise InputError("--no-labels contradicts --label, and --no-weights --weight; give one or the other")
        labels = {name: text.split(",") if text else [] for name, text in _declared(reading.labels).items()}
        weights: Any = {name: [*map(_number, text.split(":"))] for name, text in _declared(reading.weights).items()}
        return gf.fit_private(
            inputs[0],
            recipe,
            epsilon=self.epsilon,
            nodes=reading.nodes,
            public=gf.Public(
                directed=reading.directed, labels=labels, weights=weights, public_labels=self.public_labels
            ),
            unit="tie" if self.unit is None else self.unit,
            max_degree=self.max_degree,
            source=reading.source,
            target=reading.target,
            stand_in=self.stand_in,
            seed=seed,
            rules=rules,
            find_rules=find,
        )


def fits_privately(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of a private fit, gathered into its ``secrecy`` argument."""
    return with_flags_of(Secrecy, "secrecy", command, lambda given, _: Secrecy(**given))


def _given(flags: Any) -> list[str]:
    return [field.name for field in attrs.fields(type(flags)) if getattr(flags, field.name) is not field.default]


def _declared(flags: list[str] | None) -> dict[str, str]:
    declared = {name: text for name, _, text in (flag.partition("=") for flag in flags or [])}
    if len(declared) < len(flags or []):
        raise InputError(f"a column is declared twice among {', '.join(flags or [])}")
    return declared


def _number(text: str) -> float | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return None
