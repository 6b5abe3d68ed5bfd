"""Observe the public Python names and their signatures, by importing them as a user would."""

import dataclasses
import inspect
import pkgutil
import typing
from enum import Enum
from functools import cached_property

from tests.compatibility.surface import REQUIRED, Surface, default_facts

PUBLIC_MODULES = (
    "housetick",
    "housetick.client",
    "housetick.nneg",
    "housetick.affordability",
    "housetick.ownership",
    "housetick.viability",
)
_MADE_ONLY_BY_HOUSETICK = ("ValuedPortfolio", "PricedBook")
"""Users are given these and never make them, so their constructors are not public."""
_PUBLIC_SPECIAL_METHODS = ("__enter__", "__exit__", "__aenter__", "__aexit__")


def public_paths():
    """Return the import path of everything that is exported, and of each record and enum that those take or return."""
    exported = {}
    for module_name in PUBLIC_MODULES:
        module = pkgutil.resolve_name(module_name)
        exported |= {f"{module_name}.{name}": getattr(module, name) for name in module.__all__}

    seen = list(exported.values())
    waiting = list(exported.values())
    reached_paths = []
    while waiting:
        for annotation in _annotations_to_follow(waiting.pop()):
            for record in _records_in(annotation):
                if record not in seen:
                    seen.append(record)
                    waiting.append(record)
                    reached_paths.append(f"{record.__module__}.{record.__qualname__}")
    return [*exported, *reached_paths]


def observe_python(paths):
    """Describe whatever each path imports. A path that cannot be imported is left out."""
    surface = Surface()
    for path in paths:
        module_name, _, name = path.rpartition(".")
        try:
            module = pkgutil.resolve_name(module_name)
            target = getattr(module, name)
        except (ImportError, AttributeError):
            continue
        if module_name in PUBLIC_MODULES and name in module.__all__:
            surface.add(path, facts=["in __all__"])
        if inspect.ismodule(target):
            surface.add(path, facts=["module"])
        elif inspect.isclass(target):
            _describe_class(surface, path, target)
        else:
            _describe_function(surface, path, target, is_method=False)
    return surface


def importable_paths(surface):
    """Return the paths that a recorded surface was made from. Methods and constructors come with their classes."""
    return [subject for subject in surface.subjects() if not subject.endswith("()")]


def _describe_class(surface, path, kind):
    surface.add(path, facts=["class"])
    if issubclass(kind, Enum):
        surface.add(path, facts=["enum of str"] if issubclass(kind, str) else ["enum"])
        for name, member in kind.__members__.items():
            surface.add(path, member=name, facts=[f"value {member.value}"])
    elif issubclass(kind, BaseException):
        surface.add(path, facts=[f"caught as {base.__name__}" for base in kind.__mro__[1:-2]])
    elif kind.__name__ not in _MADE_ONLY_BY_HOUSETICK:
        _describe_parameters(surface, f"{path}()", inspect.signature(kind).parameters.values())

    for name, annotation in _field_annotations(kind).items():
        surface.add(path, member=name, facts=_record_facts("holds", annotation))
    for name, attribute in _public_attributes(kind).items():
        if getter := _getter_of(attribute):
            surface.add(path, member=name, facts=_record_facts("holds", _annotations_of(getter).get("return")))
        elif callable(attribute):
            takes_self = not inspect.ismethod(attribute) and not _is_static(kind, name)
            _describe_function(surface, f"{path}.{name}()", attribute, is_method=takes_self)
        else:
            surface.add(path, member=name, facts=default_facts(attribute))


def _describe_function(surface, subject, function, *, is_method):
    kind = "coroutine function" if inspect.iscoroutinefunction(function) else "function"
    surface.add(subject, facts=[kind, *_record_facts("returns", _annotations_of(function).get("return"))])
    parameters = list(inspect.signature(function).parameters.values())
    _describe_parameters(surface, subject, parameters[1:] if is_method else parameters)


def _describe_parameters(surface, subject, parameters):
    surface.add(subject)
    for position, parameter in enumerate(parameters, start=1):
        if parameter.kind is parameter.VAR_POSITIONAL:
            surface.add(subject, member="*arguments")
            continue
        if parameter.kind is parameter.VAR_KEYWORD:
            # The keywords that these take are observed by calling them: see python_calls.py.
            continue
        facts = []
        if parameter.kind is not parameter.KEYWORD_ONLY:
            facts.append(f"position {position}")
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            facts.append("by name")
        facts += [REQUIRED] if parameter.default is parameter.empty else default_facts(parameter.default)
        surface.add(subject, member=parameter.name, facts=facts)


def _public_attributes(kind):
    """Return the methods, properties and constants of a class, without its fields and what Python itself gives it."""
    python_bases = [base for base in kind.__mro__ if base.__module__ in ("builtins", "enum", "typing")]
    own_names = {name for base in kind.__mro__ if base not in python_bases for name in vars(base)}
    own_names -= {*_field_annotations(kind), *getattr(kind, "__members__", ())}
    public_names = [name for name in own_names if not name.startswith("_") or name in _PUBLIC_SPECIAL_METHODS]
    return {name: getattr(kind, name) for name in sorted(public_names)}


def _is_static(kind, name):
    return isinstance(inspect.getattr_static(kind, name), staticmethod)


def _getter_of(attribute):
    if isinstance(attribute, property):
        return attribute.fget
    if isinstance(attribute, cached_property):
        return attribute.func
    return None


def _field_annotations(kind):
    if not dataclasses.is_dataclass(kind):
        return {}
    annotations = typing.get_type_hints(kind)
    return {field.name: annotations[field.name] for field in dataclasses.fields(kind)}


def _annotations_of(function):
    try:
        return typing.get_type_hints(function)
    except NameError:
        # One of them names a class that is imported only for the type checker.
        return inspect.get_annotations(function)


def _annotations_to_follow(target):
    """Return the annotations whose records are public because this is.

    A record's own methods are not followed, since some of them hand it on to internal code.
    """
    if inspect.ismodule(target):
        return []
    if not inspect.isclass(target):
        return list(_annotations_of(target).values())
    if dataclasses.is_dataclass(target):
        return list(_field_annotations(target).values())
    functions = [_getter_of(attribute) or attribute for attribute in _public_attributes(target).values()]
    return [annotation for function in filter(callable, functions) for annotation in _annotations_of(function).values()]


def _records_in(annotation):
    """Return housetick's records and enums in an annotation. Of a generic, such as list[Loan], only its arguments."""
    if arguments := typing.get_args(annotation):
        return [record for argument in arguments for record in _records_in(argument)]
    is_ours = inspect.isclass(annotation) and annotation.__module__.startswith("housetick.")
    if is_ours and (dataclasses.is_dataclass(annotation) or issubclass(annotation, Enum)):
        return [annotation]
    return []


def _record_facts(verb, annotation):
    return [f"{verb} {record.__name__}" for record in _records_in(annotation)]
