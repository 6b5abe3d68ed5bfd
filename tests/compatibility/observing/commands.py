"""Observe every command, argument and flag, hidden ones too."""

import re

import typer

from tests.compatibility.surface import REQUIRED, Surface, default_facts

_NUMBER_STATED_IN_HELP = re.compile(r"\[default: (-?[\d.]+)\]")


def observe_commands(app):
    surface = Surface()
    _describe_command(surface, "housetick", typer.main.get_command(app))
    return surface


def _describe_command(surface, words, command):
    surface.add(words)
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
    # A user never types an argument's name, so it is known by its position.
    for position, argument in enumerate(arguments, start=1):
        surface.add(words, member=f"argument {position}", facts=_facts_about(argument))
    for option in options:
        first_name, *other_names = [*option.opts, *option.secondary_opts]
        facts = _facts_about(option)
        surface.add(words, member=first_name, facts=facts)
        for name in other_names:
            surface.add(words, member=name, facts=[fact for fact in facts if fact != REQUIRED])
    for name, subcommand in getattr(command, "commands", {}).items():
        _describe_command(surface, f"{words} {name}", subcommand)


def _facts_about(parameter):
    if getattr(parameter, "is_flag", False):
        return ["flag"]
    facts = [f"takes {parameter.nargs} values" if parameter.nargs > 1 else "takes a value"]
    if parameter.multiple or parameter.nargs == -1:
        facts.append("repeatable")
    facts += [f"choice {choice}" for choice in parameter.type_descriptor.choices or ()]
    if parameter.envvar:
        facts.append(f"from {parameter.envvar}")
    if parameter.required:
        facts.append(REQUIRED)
    elif stated := _NUMBER_STATED_IN_HELP.search(parameter.help or ""):
        # These options leave their default to the model, and only their help shows it.
        facts += default_facts(float(stated[1]))
    else:
        facts += default_facts(parameter.default)
    return facts
