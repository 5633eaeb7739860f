"""Finding where a plugin crashed."""

import traceback

from graphforge.errors import GraphforgeError
from graphforge.testing.subject import Unmet


def crash_report(error: BaseException, cls: type) -> str:
    """Name the exception under `error`, and the plugin's last line on the way to it. Return "" if it is no crash."""
    while isinstance(error, GraphforgeError) and error.__cause__ is not None:
        error = error.__cause__
    if isinstance(error, GraphforgeError | Unmet):
        return ""
    steps = list(traceback.walk_tb(error.__traceback__))
    packages = [frame.f_globals.get("__name__", "").split(".")[0] for frame, _ in steps]
    outside = [step for step, package in zip(steps, packages, strict=True) if package != "graphforge"]
    own = [step for step, package in zip(steps, packages, strict=True) if package == cls.__module__.split(".")[0]]
    # A registered function's class is made by the kernel, and then the function is the first step outside it.
    frame, line = [*steps, *outside[:1], *(step for step in own if step in outside)][-1]
    return f"{type(error).__name__}: {error} ({frame.f_code.co_filename}, line {line}, in {frame.f_code.co_name})"
