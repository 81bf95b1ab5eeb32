"""The rows that a preset adds to a workspace's tables. The user's own figures win."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from data_contracts.faults import Origin
from data_contracts.presets import Preset, PresetItem, preset_of
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from data_contracts.wording import counted, listed, shown, suggestion
from planner.records import Check, Tables


def with_preset(name: str, tables: Tables, origin: Origin, settings: Settings) -> tuple[pd.DataFrame, Origin]:
    """The table of this name, which is the last of `tables` to have been read, and where its rows stand."""
    own = tables[name]
    if not (settings.disease and (rows := _rows(name, tables, preset_of(settings.disease), settings))):
        return own, origin
    both = pd.concat([own, INPUTS[name].conform(rows)], ignore_index=True)
    both = both[(both.index < len(own)) | ~both.duplicated(list(INPUTS[name].key))].reset_index(drop=True)
    numbers = range(1, len(both) - len(own) + 1)
    added = pd.DataFrame(
        {"file": f"the {settings.disease} preset", "row": numbers, "line": numbers, "header": ""}
    )
    return both, replace(origin, rows=pd.concat([origin.rows, added], ignore_index=True))


def preset_checks(tables: Tables, settings: Settings) -> Iterator[Check]:
    """Says what was taken from the preset, and in which units, since a wrong unit would go unseen."""
    if settings.disease is None:
        return
    preset, items = preset_of(settings.disease), tables["items"]
    taken, name = _matched(items, preset, settings), f"The {settings.disease} preset"
    units = listed([f"{shown(item)} (one {theirs.unit})" for item, theirs in taken.items()], len(taken))
    rates = f" It has rates for {units}, which apply unless you give your own." if taken else ""
    yield Check("items", "preset", "info", len(taken), f"{name} is in use.{rates} {preset.about}")
    if preset.items and not taken:
        message = (
            f"{name} has rates for {listed([*preset.items], len(preset.items))}, and none is in `items`. "
            'Use these ids, or match yours under [demand], as in preset_items = { "N95" = "respirators" }.'
        )
        yield Check("items", "preset_unused", "warning", 0, message)
    for item, each in taken.items():
        rows = tables["item_rates"][tables["item_rates"]["item"] == item]
        if each.assumed and (rows["per_admission"] == rows["level"].map(each.per_admission)).any():
            amount = counted(round(max(each.per_admission.values())), each.unit)
            message = (
                f"The need for {shown(item)} rests on an assumption: {amount} for each patient. "
                "Take your own figure from your protocol, and give it as `per_new_case` in `items`."
            )
            yield Check("items", "preset_rate_assumed", "warning", 1, message)
    for ours, theirs in settings.demand.preset_items.items():
        for item, known, where in (
            (ours, set(items["item"].dropna()), "`items`"),
            (theirs, preset.items, "the preset"),
        ):
            if item not in known:
                message = f"demand.preset_items: {shown(item)} is not in {where}.{suggestion(item, known)}"
                yield Check("items", "preset_item_unknown", "warning", 1, message)
    used_up = items["item"][~items["durable"]]
    if held := [shown(item) for item in used_up if item in taken and taken[item].durable]:
        message = f"{name} counts {listed(held)} as held, not used up. Set `durable` to true in `items`."
        yield Check("items", "preset_item_not_durable", "warning", len(held), message)


def _rows(name: str, tables: Tables, preset: Preset, settings: Settings) -> list[dict[str, Any]]:
    if name == "items" and tables[name].empty:
        return [
            {"item": item, **each.model_dump(include={"name", "unit", "weight_kg", "durable"})}
            for item, each in preset.items.items()
        ]
    if name == "care_levels":
        return [{"level": level, **each.model_dump()} for level, each in preset.care_levels.items()]
    if name != "item_rates":
        return []
    items, rates = tables["items"], tables[name]
    # Rates by case, or by the user's own levels of care, would be counted on top of the preset's.
    by_case = items["item"][items.filter(regex="^per_").sum(axis=1) > 0]
    own = {*by_case, *rates["item"][~rates["level"].isin(list(preset.care_levels))]}
    return [
        {
            "item": item,
            "level": level,
            "per_patient_day": each.per_patient_day.get(level),
            "per_admission": each.per_admission.get(level),
        }
        for item, each in _matched(items, preset, settings).items()
        if item not in own
        for level in each.per_patient_day | each.per_admission
    ]


def _matched(items: pd.DataFrame, preset: Preset, settings: Settings) -> dict[str, PresetItem]:
    """The preset's item for each of the user's that has one."""
    names = {
        item: settings.demand.preset_items.get(item, "_".join(item.casefold().split()))
        for item in items["item"].dropna()
    }
    return {item: preset.items[name] for item, name in names.items() if name in preset.items}
