"""The conformance suite. ``graphforge plugin check NAME`` runs it, and so can pytest::

@pytest.mark.parametrize("case", graphforge.testing.cases("my-plugin"), ids=str)
def test_conformance(case):
    case.run()
"""

import warnings
from collections.abc import Callable

import attrs

from graphforge.errors import GraphforgeError, GraphforgeWarning, crash_with_place
from graphforge.registry import registry
from graphforge.runtime.notes import without_notes
from graphforge.testing import joiners, models, others, private, rules
from graphforge.testing.examples import with_edge_labels, with_features, with_times
from graphforge.testing.joiners import example_tables
from graphforge.testing.subject import NotOffered, Subject, Unmet, example_graph

__all__ = ["Case", "cases", "example_graph", "example_tables", "with_edge_labels", "with_features", "with_times"]


class SameFault(AssertionError):
    """A check was stopped by a fault that an earlier one has shown."""


@attrs.frozen
class Case:
    """One check of one plugin."""

    _subject: Subject
    _check: Callable[[Subject], None]
    _is_first: bool = False

    def __str__(self) -> str:
        return f"{self._subject.entry.name}: {self._check.__name__.replace('_', ' ')}"

    def run(self) -> str | None:
        """Raise an `AssertionError` that says what is wrong and how to mend it. Return why, if it does not apply."""
        try:
            with warnings.catch_warnings(), without_notes():
                warnings.simplefilter("ignore", GraphforgeWarning)
                self._check(self._subject)
        except NotOffered as reason:
            return str(reason)
        except Exception as error:
            raise self._failure(error) from error
        return None

    def _failure(self, error: Exception) -> AssertionError:
        fault = _crash(error, self._subject.cls)
        # The first check only fits and samples, or measures, so its advice would not explain a crash.
        advice = "" if fault and self._is_first else f". {self._check.__doc__}"
        fault = fault or str(error)
        first = self._subject.faults.setdefault(fault, str(self))
        if first != str(self) and not isinstance(error, Unmet):
            return SameFault(f"{fault} (the same fault as in {first!r})")
        return AssertionError(fault + advice)


def _crash(error: BaseException, cls: type) -> str:
    """Describe the crash under `error`, or return "" if it was raised on purpose."""
    while isinstance(error, GraphforgeError) and error.__cause__ is not None:
        error = error.__cause__
    if isinstance(error, GraphforgeError | Unmet):
        return ""
    return crash_with_place(error, cls.__module__.split(".")[0])


def cases(name: str, kind: str | None = None) -> list[Case]:
    """Return the checks for a registered plugin, chosen by its kind and capabilities.

    `kind` is needed only if two kinds have the name. For pytest, parametrize a test over the cases, with ``ids=str``.

    Examples
    --------
    >>> for case in cases("giant"):
    ...     case.run()
    """
    suites = models.SUITES | others.SUITES | rules.SUITES | private.SUITES | joiners.SUITES
    # Each kind outside recipes has names of its own, so take the first kind that has this one.
    named = [k for k in suites if any(name in (e.name, e.qualified) for e in registry().of_kind(k))]
    entry = registry().find(name, [kind] if kind else named[:1] or list(suites))
    subject = Subject(entry, entry.load())
    return [Case(subject, check, place == 0) for place, check in enumerate(suites[entry.kind](subject))]
