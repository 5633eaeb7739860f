"""Griffe extensions for the API reference."""

import inspect
from itertools import groupby
from pkgutil import resolve_name
from typing import Any

import attrs
import griffe


class AttrsSignatures(griffe.Extension):
    """Gives attrs classes their constructors."""

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        if not any(decorator.callable_path.startswith("attrs.") for decorator in cls.decorators):
            return
        real = resolve_name(cls.path)
        if any(field.name.startswith("_") for field in attrs.fields(real)):
            return  # Only the kernel makes these.
        parameters = [griffe.Parameter("self", kind=griffe.ParameterKind.positional_or_keyword)]
        for name, parameter in inspect.signature(real).parameters.items():
            kind = griffe.ParameterKind[parameter.kind.name.lower()]
            parameters.append(griffe.Parameter(name, kind=kind, default=_default(parameter.default)))
        cls.set_member("__init__", griffe.Function("__init__", parameters=griffe.Parameters(*parameters)))


class SharedDescriptions(griffe.Extension):
    """Keeps parameters that share a description together. Griffe would give each the type of the first."""

    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        for section in func.docstring.parsed if func.docstring else ():
            if section.kind is griffe.DocstringSectionKind.parameters:
                groups = groupby(section.value, lambda parameter: parameter.description)
                section.value = [
                    griffe.DocstringParameter(", ".join(parameter.name for parameter in group), description=text)
                    for text, group in groups
                ]


def _default(value: Any) -> str | None:
    if value is inspect.Parameter.empty:
        return None
    return "..." if value is attrs.NOTHING or callable(value) else repr(value)
