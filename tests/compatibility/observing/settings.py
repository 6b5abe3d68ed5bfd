"""Observe the HOUSETICK_* environment variables."""

import inspect
import typing
from enum import Enum

from tests.compatibility.surface import REQUIRED, Surface, default_facts

_SUBJECT = "environment"


def observe_settings(settings_class):
    surface = Surface()
    prefix = settings_class.model_config["env_prefix"]
    for name, field in settings_class.model_fields.items():
        facts = [f"choice {choice}" for choice in _choices_in(field.annotation)]
        facts += [REQUIRED] if field.is_required() else default_facts(field.default)
        surface.add(_SUBJECT, member=f"{prefix}{name}".upper(), facts=facts)
    return surface


def _choices_in(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    if inspect.isclass(annotation) and issubclass(annotation, Enum):
        return [member.value for member in annotation]
    return []
