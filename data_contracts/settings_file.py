"""Reads `epirelief.toml`, and lays a scenario and `--set` values over it."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from data_contracts import measures
from data_contracts.faults import Fault, refusal
from data_contracts.reader.encoding import decode
from data_contracts.reader.layout import across
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from data_contracts.wording import listed, nearest, shown, suggestion
from planner.errors import Refused

SETTINGS_FILE = "epirelief.toml"

Layer = dict[str, Any]
Key = tuple[str, ...]
Overrides = Sequence[str] | Mapping[str, object]
"""Each as "plan.policy=urgency", or all as {"plan.policy": "urgency"}."""


def load_settings(folder: Path | None, overrides: Overrides = (), scenario: str | None = None) -> Settings:
    """The workspace's settings, if there is one. Every fault, in any scenario too, is refused at once."""
    overridden, faults = _overriding(overrides)
    base = _merge(_read(folder) if folder else {}, overridden)
    problems = list(_problems(base))
    scenarios = _tables_in(base, "scenarios")
    variants = {name: reduce(_merge, (base, layer, overridden)) for name, layer in scenarios.items()}
    problems += [
        (("scenarios", name, *key), problem)
        for name, values in variants.items()
        for key, problem in _problems(values)
        if (key, problem) not in problems
    ]
    for key, problem in problems:
        given_as = "overrides," if isinstance(overrides, Mapping) else "--set"
        where = given_as if key and _holds(overridden, key) else f"{SETTINGS_FILE},"
        faults.append(Fault(f"{where} {'.'.join(key)}".rstrip(", "), problem))
    if scenario is not None and scenario not in variants:
        problem = f"There is no [scenarios.{scenario}].{suggestion(scenario, variants)}"
        faults.append(Fault(SETTINGS_FILE, problem))
    if faults:
        raise refusal("settings", faults)
    return Settings.model_validate(base if scenario is None else variants[scenario])


def _overriding(overrides: Overrides) -> tuple[Layer, list[Fault]]:
    if isinstance(overrides, Mapping):
        return reduce(_merge, (_nested(key.split("."), value) for key, value in overrides.items()), {}), []
    layer: Layer = {}
    faults = []
    for override in overrides:
        try:
            layer = _merge(layer, _parse_override(override))
        except Refused as error:
            faults.append(
                Fault(
                    f"--set {override.partition('=')[0] if 'sources' in override else override}", str(error)
                )
            )
    return layer, faults


def _nested(key: Sequence[str], value: object) -> Layer:
    return {key[0]: _nested(key[1:], value) if key[1:] else value}


def _read(folder: Path) -> Layer:
    path = folder / SETTINGS_FILE
    try:
        return tomllib.loads(decode(path.read_bytes())[0])
    except (FileNotFoundError, NotADirectoryError):
        raise Refused(
            f"{folder} is not a workspace: it has no {SETTINGS_FILE}. `epirelief init` makes one."
        ) from None
    except OSError as error:
        raise Refused(f"{path} cannot be opened: {error.strerror}.") from None
    except Refused:
        raise Refused(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise Refused(
            f"{path} is not valid TOML: {error}. Put text in quotes, and a Windows path in 'single quotes'."
        ) from None


def _parse_override(override: str) -> Layer:
    key, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not all(key.split(".")):
        raise Refused("Write it as section.key=value, such as plan.horizon_days=7.")
    try:
        return tomllib.loads(f"{key} = {text}")
    except tomllib.TOMLDecodeError:
        if text.startswith(("[", "{")):
            raise Refused('This is not a TOML value. Put text in quotes: ["reserve", "depot"].') from None
    return _nested([part.strip("\"'") for part in key.split(".")], text)


def _merge(under: Layer, over: Layer) -> Layer:
    return under | {
        key: _merge(under[key], value) if isinstance(value, dict) and key in _tables_in(under) else value
        for key, value in over.items()
    }


def _tables_in(layer: Layer, key: str | None = None) -> dict[str, Layer]:
    """The entries of the layer, or of its section `key`, that are themselves TOML tables."""
    section = layer if key is None else _tables_in(layer).get(key, {})
    return {name: value for name, value in section.items() if isinstance(value, dict)}


def _holds(layer: object, key: Key) -> bool:
    return not key or (isinstance(layer, dict) and key[0] in layer and _holds(layer[key[0]], key[1:]))


def _problems(values: Layer) -> Iterator[tuple[Key, str]]:
    try:
        Settings.model_validate(values)
    except ValidationError as invalid:
        # A value that fits no member of a union fails once for each; the first says enough.
        errors = {_written_key(values, error): error for error in reversed(invalid.errors())}
        yield from ((key, _explain(key, error)) for key, error in reversed(errors.items()))
    for name, source in _tables_in(values, "sources").items():
        yield from ((("sources", name, *key), problem) for key, problem in _source_problems(name, source))


def _written_key(values: Layer, error: ErrorDetails) -> Key:
    """The error's place without the list positions and type names that pydantic appends."""
    key = tuple(map(str, error["loc"]))
    while error["type"] != "missing" and not _holds(values, key):
        key = key[:-1]
    return key


def _explain(key: Key, error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        return f"There is no such setting.{_nearest_setting(key)}"
    secret = "sources" in key and {"path", "headers"} & {*key}
    value = "This" if secret else shown(error["input"])
    if error["type"] in ("model_type", "dict_type"):
        return f"{value} will not do: this is a section, which holds `key = value` entries."
    reason = error["msg"].removeprefix("Value error, ").replace("Input should", "it should", 1).rstrip(".")
    reason = reason.replace("a valid tuple", 'a list, such as ["a", "b"]')
    if isinstance(error["input"], dict):
        return f"{reason[:1].upper()}{reason[1:]}."
    return f"{value} will not do: {reason}."


def _nearest_setting(key: Key) -> str:
    """Offers a like name in the same section, else in another, else every name in the section."""
    *section, name = key
    known = list(_keys(Settings))
    siblings = [
        other[-1]
        for other in known
        if len(other) == len(key) and all(a in ("*", b) for a, b in zip(other, section, strict=False))
    ]
    elsewhere = {other[-1]: ".".join(other) for other in reversed(known) if "*" not in other}
    if name not in elsewhere and (offer := suggestion(name, siblings)):
        return offer
    if match := nearest(name, elsewhere, 0.8):
        return f" Did you mean {shown(elsewhere[match])}?"
    return f" Those here are {listed(siblings, 40)}."


def _keys(annotation: object) -> Iterator[Key]:
    """Every key under a type, with * for a name of the user's choosing."""
    if get_origin(annotation) is dict:
        yield from (("*", *key) for key in _keys(get_args(annotation)[1]))
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield (name,)
            yield from ((name, *key) for key in _keys(field.annotation))


def _source_problems(name: str, source: Mapping[str, Any]) -> Iterator[tuple[Key, str]]:
    """What a source says that does not fit its table."""
    if name not in INPUTS:
        yield (), f"There is no such table.{suggestion(name, INPUTS)}"
        return
    table = INPUTS[name]
    numbers = [column.name for column in table.columns if column.kind == "number"]
    ids = [column.name for column in table.columns if column.refers_to]
    names = dict.fromkeys(("columns", "constants", "map"), table.names) | {
        "scale": numbers,
        "skip_unknown": ids,
    }
    for setting, allowed in names.items():
        given = source.get(setting)
        for column in map(str, given if isinstance(given, dict | list) else ()):
            if column not in allowed:
                offer = (
                    suggestion(column, allowed)
                    or f" Name one of ours: {listed(allowed, 30) or 'it has none'}."
                )
                yield (setting, column), f"`{name}` has no such column for `{setting}`.{offer}"
    if source.get("values") not in (None, *numbers):
        yield ("values",), f"{shown(source['values'])} will not do: use one of {listed(numbers, 30)}."
    if source.get("wide") in ("dates", "areas") and across(table, source["wide"]) is None:
        yield ("wide",), f"`{name}` has no {source['wide']} to spread over columns."
    for setting in "line_list", "absent":
        if source.get(setting) and not measures.counts(table):
            reported = listed([f"`{other.name}`" for other in INPUTS.values() if measures.counts(other)])
            yield (setting,), f"This is only for {reported}. Remove it."
    if source.get("period") not in (None, "day") and "days" not in table.names:
        spanning = listed([f"`{other.name}`" for other in INPUTS.values() if "days" in other.names])
        yield ("period",), f"Only {spanning} may be weekly or monthly. Give this table by day."
