"""Finding the rules that a table's rows keep, and making samples keep them."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_revisers() -> list[Plugin]:
    summary = "Finds the rules that the input's rows keep, and makes samples keep them"
    return [Plugin("rules", "graphforge_rules.model:Rules", summary, default=True)]


@hookimpl
def graphforge_rules() -> list[Plugin]:
    """In the order of finding: those that decide a column come before those that only bound it."""
    kinds = "graphforge_rules.kinds"
    return [
        Plugin("per-pair", f"{kinds}.pairs:PerPair", "A number is the same on every row of a pair"),
        Plugin("formula", f"{kinds}.formulas:Formula", "A number is a sum or a product of others"),
        Plugin("lookup", f"{kinds}.lookups:Lookups", "One column fixes another"),
        Plugin("by-label", f"{kinds}.by_label:ByLabel", "A number's values, range, sign or gaps follow a label"),
        Plugin("ordering", f"{kinds}.orders:Ordering", "One number is at least another, or a sum of others"),
        Plugin("rounding", f"{kinds}.rounding:Rounding", "A number lies on a grid, but for a few strays"),
        Plugin("closed-times", f"{kinds}.closed:ClosedTimes", "Nothing happens on some days, or at some hours"),
    ]
