"""Options that belong together, which a command's function takes as one record."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


class OptionGroup:
    """The base of a dataclass whose fields are options, each written as Typer's parameters are.

    A command with a parameter of such a class has all those options. A field may itself be a group.
    """

    __slots__ = ()


def with_groups_spread_out(command: Callable[..., None]) -> Callable[..., None]:
    """Return the function that Typer needs, which has a parameter for each option of each group."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        command(**_arguments_for(command, options))

    parameters = _single_parameters(command)
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _is_a_group(parameter: inspect.Parameter) -> bool:
    annotation = parameter.annotation
    return inspect.isclass(annotation) and dataclasses.is_dataclass(annotation) and issubclass(annotation, OptionGroup)


def _single_parameters(function_or_group: Callable[..., object]) -> list[inspect.Parameter]:
    parameters = []
    for parameter in inspect.signature(function_or_group).parameters.values():
        if _is_a_group(parameter):
            parameters += _single_parameters(parameter.annotation)
        else:
            # As keywords, required options may follow those that have defaults.
            parameters.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
    return parameters


def _arguments_for(function_or_group: Callable[..., object], options: dict[str, Any]) -> dict[str, Any]:
    arguments = {}
    for name, parameter in inspect.signature(function_or_group).parameters.items():
        if _is_a_group(parameter):
            group = parameter.annotation
            arguments[name] = group(**_arguments_for(group, options))
        else:
            arguments[name] = options[name]
    return arguments
