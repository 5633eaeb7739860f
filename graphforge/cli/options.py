"""The flags that several commands share, other than those for reading."""

from pathlib import Path
from typing import Annotated

from typer import Option

Recipe = Annotated[
    str | None, Option("-m", "--model", metavar="RECIPE", help="Parts that list shows, as 'NAME(setting=3)+NAME'.")
]
Rule = Annotated[
    list[str] | None, Option("--rule", metavar="RULE", help="A rule for samples to keep, as 'tip <= fare'; repeats.")
]
NoRules = Annotated[bool, Option("--no-rules", help="Keep no rule but those that --rule states.")]
Seed = Annotated[int | None, Option(metavar="N", help="Repeats a run. By default one is drawn and printed.")]
Scale = Annotated[float | None, Option(metavar="X", help="The number of vertices, as a multiple of the input's.")]
Size = Annotated[int | None, Option(metavar="N", help="The number of vertices, outright.")]
Densification = Annotated[
    float, Option(metavar="G", help="Edges grow as vertices^G: 1 keeps the mean degree, and 2 the density.")
]
Duration = Annotated[float, Option(metavar="X", help="An event log's length, as a multiple of the input's.")]
Count = Annotated[int, Option(metavar="K", min=1, help="The number of samples, each from the next seed.")]
Threads = Annotated[int | None, Option(metavar="N", min=1, help="The most threads; by default, one for each core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A running Dask scheduler to share the work, as tcp://HOST:8786.")
]
Evaluators = Annotated[
    list[str] | None,
    Option("-e", "--evaluator", metavar="NAME", help="Score by this evaluator, or by all; can be repeated."),
]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Also write the comparison as a page.")]
LikeInput = Annotated[
    bool, Option("--like-input", help="Write the input's column names, order and types, and new ids of its form.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
