"""A workbook to fill in: a sheet for each input table, with notes and lists from its declaration."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from data_contracts.presets import Preset
from data_contracts.table import Column, Table
from data_contracts.tables import INPUTS

TO_TYPE = {
    "areas": ("area", "population"),
    "sites": ("site", "kind", "area", "lat", "lon"),
    "cases": ("date", "area", "new_cases"),
    "stock": ("date", "site", "item", "quantity"),
}
"""The sheets and columns that a first plan needs."""

_ADVICE = {
    ("areas", "area"): "A short name, such as Lakeside. The other sheets offer it in a list.",
    ("sites", "site"): "A short name, such as Central store. The other sheets offer it in a list.",
    ("sites", "kind"): (
        "hospital: any place that treats patients. reserve: a store with no patients. "
        "depot: a store that also takes a share of its area's patients. "
        "supplier or commercial: a seller, whose offers go in the supply sheet."
    ),
    ("sites", "area"): "The area whose patients it treats. Leave it empty for a store.",
    ("sites", "lat"): "Latitude in degrees, such as -15.42. South of the equator is negative.",
    ("sites", "lon"): "Longitude in degrees, such as 28.28. West of Greenwich is negative.",
    ("cases", "new_cases"): "New cases on that day; type 0 if there were none. For a week, put 7 in days.",
    ("stock", "date"): "The day on whose morning it was counted.",
    ("stock", "quantity"): "How many there are, in the unit that the items sheet gives.",
}
"""Notes that say more than the column's declaration, where a new user needs more."""
_FORMATS = {"text": "@", "date": "yyyy-mm-dd"}
"""As text, an id such as 007 or 3-1 stays as it was typed."""
_LAST_ROW = 100_000
_LONGEST_PROMPT = 255
_TYPEFACE = "Calibri"
_BLUE, _GREY = "0B62A4", "E1E5E9"


def write_workbook(path: Path, preset: Preset | None) -> None:
    book = Workbook()
    filled = _from_preset(preset) if preset else {}
    names = list(dict.fromkeys([*TO_TYPE, "items", *INPUTS]))
    first = [*TO_TYPE, *([] if filled.get("items") else ["items"])]
    _introduce(book.worksheets[0], names, first, preset)
    for name in names:
        sheet = book.create_sheet(name)
        _lay_out(sheet, INPUTS[name], filled.get(name, []))
        if name in first:
            sheet.sheet_properties.tabColor = _BLUE
    book.save(path)


def _from_preset(preset: Preset) -> dict[str, list[dict[str, Any]]]:
    """The rows that other sheets' lists draw on. The rates stay in the preset."""
    return {
        "items": [
            {"item": item, "name": its.name, "unit": its.unit, "durable": "yes" if its.durable else None}
            | {"weight_kg": its.weight_kg or (1 if its.unit == "litre" else None)}
            for item, its in preset.items.items()
        ],
        "care_levels": [{"level": level, **its.model_dump()} for level, its in preset.care_levels.items()],
    }


def _lay_out(sheet: Worksheet, table: Table, rows: list[dict[str, Any]]) -> None:
    needed = TO_TYPE.get(table.name) or [column.name for column in table.columns if column.required]
    by_name = {column.name: column for column in table.columns}
    for number, name in enumerate(dict.fromkeys([*needed, *by_name]), 1):
        column, letter = by_name[name], get_column_letter(number)
        note = _ADVICE.get((table.name, name), column.doc).replace("`", "")
        header = sheet.cell(1, number, name)
        header.font = Font(_TYPEFACE, 11, bold=True, color="FFFFFF" if name in needed else "1B2733")
        header.fill = PatternFill("solid", fgColor=_BLUE if name in needed else _GREY)
        optional = "" if name in needed else " You may leave it empty."
        header.comment = Comment(note + optional, "epirelief", height=140, width=320)
        sheet.column_dimensions[letter].width = max(len(name) + 4, 22 if column.kind == "text" else 13)
        sheet.column_dimensions[letter].number_format = _FORMATS.get(column.kind, "General")
        rule = _rule(column)
        # LibreOffice breaks no line of a prompt by itself.
        rule.promptTitle, rule.prompt = name, textwrap.fill(note, 50)[:_LONGEST_PROMPT]
        rule.allow_blank = rule.showInputMessage = rule.showErrorMessage = True
        rule.add(f"{letter}2:{letter}{_LAST_ROW}")
        sheet.add_data_validation(rule)
        for place, row in enumerate(rows, 2):
            if row.get(name) is not None:
                sheet[f"{letter}{place}"] = row[name]
    sheet.freeze_panes = "A2"


def _rule(column: Column) -> DataValidation:
    """What the spreadsheet offers and accepts. It only warns where the reader accepts more than it knows."""
    if choices := ("yes", "no") if column.kind == "flag" else column.choices:
        return DataValidation("list", f'"{",".join(choices)}"', error=f"Choose one of: {', '.join(choices)}.")
    if other := column.refers_to:
        ids = f"OFFSET({other}!$A$2,0,0,MAX(1,COUNTA({other}!$A:$A)-1),1)"
        return DataValidation("list", ids, errorStyle="warning", error=f"This is not in the {other} sheet.")
    if column.kind == "date":
        error = "This is not a date. Type it like 2026-03-31."
        return DataValidation("date", "1", operator="greaterThan", errorStyle="warning", error=error)
    if column.kind != "number":
        return DataValidation()
    bounds = {"above": column.above, "from": column.at_least, "up to": column.at_most}
    words = " ".join(f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None)
    least = next((bound for bound in (column.above, column.at_least) if bound is not None), -1e15)
    return DataValidation(
        "whole" if column.whole else "decimal",
        f"{least:g}",
        f"{1e15 if column.at_most is None else column.at_most:g}",
        operator="between",
        error=f"Type a {'whole ' * column.whole}number {words}".strip() + ".",
    )


def _introduce(sheet: Worksheet, names: list[str], first: list[str], preset: Preset | None) -> None:
    sheet.title, sheet.sheet_view.showGridLines = "Start here", False
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 20, 100
    sections = {
        "Your first plan": [
            (
                "1",
                "Fill in the blue columns of the sheets with a blue tab. Click a cell to see what it holds.",
            ),
            ("2", "Save the workbook, run `epirelief check`, and read what it understood."),
            ("3", "Run `epirelief run`. Keep the names of the sheets, and their first rows, as they are."),
        ],
        "Fill in these": [(name, INPUTS[name].doc) for name in first],
        "Given already": list(_given(preset)),
        "These may wait": [(name, INPUTS[name].doc) for name in names if name not in first],
    }
    for heading, rows in sections.items():
        if not rows:
            continue
        sheet.append([heading])
        sheet.cell(sheet.max_row, 1).font = Font(_TYPEFACE, 13, bold=True)
        for name, words in rows:
            sheet.append([int(name) if name.isdigit() else name, words.replace("`", "")])
            label, body = sheet[sheet.max_row]
            label.alignment = Alignment(horizontal="left", vertical="top")
            body.alignment = Alignment(wrap_text=True, vertical="top")
            if name in INPUTS:
                label.hyperlink = Hyperlink(label.coordinate, location=f"{name}!A2")
                label.font = Font(_TYPEFACE, 11, color=_BLUE, underline="single")
        sheet.append([])


def _given(preset: Preset | None) -> Iterator[tuple[str, str]]:
    if preset is None:
        return
    for item, its in preset.items.items():
        rates = [
            f"{rate:g} {words.format(level)}"
            for words, by_level in (
                ("for each {} patient", its.per_admission),
                (
                    "held for each {} patient" if its.durable else "a day for each {} patient",
                    its.per_patient_day,
                ),
            )
            for level, rate in by_level.items()
        ]
        yield item, f"Counted by the {its.unit}: {', '.join(rates)}. Source: {its.source}."
    if any(its.weight_kg for its in preset.items.values()):
        yield "Weights", "The weights in the items sheet are assumptions. Correct them from your own cartons."
    elif any(its.unit == "litre" for its in preset.items.values()):
        yield "Weights", "A litre is taken to weigh 1 kg, as water does. Add its packing in the items sheet."
    yield "About the preset", preset.about
