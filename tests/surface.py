"""All that users may rely on, as sorted lines. `python -m tests.surface` prints them for a release."""

import inspect
from typing import Literal, get_args, get_origin

from prefect import Flow
from pydantic import BaseModel

import epirelief
from data_contracts.settings import Settings
from data_contracts.source import Source
from data_contracts.tables import INPUTS
from epirelief.cli import cli
from flows import definitions
from warehouse.views import catalog_views


def surface():
    return sorted({*_commands(), *_settings(Settings), *_tables(), *_flows(), *_python()})


def _commands():
    for name, command in cli.commands.items():
        yield f"command {name}"
        for position, parameter in enumerate(p for p in command.params if p.param_type_name == "argument"):
            yield f"command {name} argument {position} {'required' if parameter.required else 'optional'}"
        for option in (p for p in command.params if p.param_type_name == "option"):
            for spelling in option.opts:
                yield f"command {name} {spelling}" + ("" if option.required else " optional")
                yield from (f"command {name} {spelling} {one}" for one in getattr(option.type, "choices", ()))


def _settings(section, prefix=""):
    for key, field in section.model_fields.items():
        if isinstance(field.default, BaseModel) or key == "sources":
            yield from _settings(Source if key == "sources" else type(field.default), f"{key}.")
        else:
            yield f"setting {prefix}{key}"
            yield from (f"setting {prefix}{key} {choice}" for choice in _choices(field.annotation))


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _tables():
    for name, table in INPUTS.items():
        for column in table.columns:
            yield f"input {name}.{column.name} {column.kind}"
            yield from (f"input {name}.{column.name} = {choice}" for choice in column.choices)
            if not column.required:
                yield f"input {name}.{column.name} optional"
    for view in catalog_views():
        yield from (f"view {view.table.name}.{column.name} {column.kind}" for column in view.table.columns)


def _flows():
    for name, flow in vars(definitions).items():
        if isinstance(flow, Flow):
            yield from _parameters(f"flow flows.definitions.{name} {flow.name}", flow.fn)


def _python():
    for name in getattr(epirelief, "__all__", ()):
        value = getattr(epirelief, name)
        yield f"python {name}"
        if inspect.isfunction(value):
            yield from _parameters(f"python {name}", value)
        elif inspect.isclass(value):
            members = {*vars(value), *inspect.get_annotations(value)}
            yield from (f"python {name}.{member}" for member in members if not member.startswith("_"))


def _parameters(subject, function):
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        yield f"{subject} {place} {name}" + ("" if parameter.default is parameter.empty else " optional")


if __name__ == "__main__":
    print("\n".join(surface()))
