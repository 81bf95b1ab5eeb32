"""A table in a random layout, format and dialect reads back equal or is refused. It never differs silently.

Unlike the files of `test_dialects`, these may be truly ambiguous. EPIRELIEF_SEEDS=2000 tries more of them.
"""

import csv
import datetime as dt
import io
import json
import os
import random
from functools import partial

import openpyxl
import pandas as pd

from data_contracts.workspace import load_settings, read_inputs

SEEDS = int(os.getenv("EPIRELIEF_SEEDS", "64"))
AREAS = ["1", "12", "1-2", "O", "O-", "NA", "Zürich", "武汉"]
STRANGERS = ["-1", "1.2", "O+", "2", "Total"]
"""Areas that the workspace lacks, each close to one that it has."""
DATES = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%b %d, %Y", "%Y%m%d")


def random_cases(dice, most):
    first = dt.date(2024, 1, 1) + dt.timedelta(dice.randrange(360))
    days = [first + dt.timedelta(number) for number in range(dice.randint(2, 6))]
    areas = dice.sample(AREAS, dice.randint(2, 4))
    return {(day, area): dice.randint(1, most) for day in days for area in areas}


def long(dice, cases):
    rows = [{"date": day, "area": area, "new_cases": count} for (day, area), count in cases.items()]
    rows += [{**dice.choice(rows), "area": area} for area in dice.sample(STRANGERS, dice.randint(0, 2))]
    return dice.sample(rows, len(rows)), ""


def by_indicator(dice, cases):
    rows = [
        {"date": day, "area": area, "code": code, "new_cases": count + 7 * (code != "1")}
        for (day, area), count in cases.items()
        for code in dice.sample(["1", "-1", "10", "1+"], 4)
    ]
    return rows, "where.code = 1"


def by_age(dice, cases):
    total, rows = dice.choice([None, "All", "Total", "all ages", "合计"]), []
    for (day, area), count in cases.items():
        young = dice.randint(0, count)
        parts = {"0-14": young, "15+": count - young} | ({total: count} if total else {})
        rows += [{"date": day, "area": area, "age": age, "new_cases": part} for age, part in parts.items()]
    return rows, "duplicates = 'sum'"


def line_list(dice, cases):
    rows = [{"date": day, "area": area} for (day, area), count in cases.items() for _ in range(count)]
    return dice.sample(rows, len(rows)), "line_list = true"


def wide(what, dice, cases):
    label, rows = "area" if what == "dates" else "date", {}
    for (day, area), count in cases.items():
        side, top = (area, day) if what == "dates" else (day, area)
        rows.setdefault(side, {label: side})[top] = count
    return list(rows.values()), f"wide = '{what}'\nvalues = 'new_cases'"


def pasted_together(dice, rows):
    """One export or several, each with its own title, order of columns and footnote."""
    cuts = sorted({0, *dice.sample(range(len(rows)), dice.randint(0, 2))})
    lines = []
    for start, end in zip(cuts, [*cuts[1:], len(rows)], strict=True):
        columns = dice.sample(list(rows[0]), len(rows[0]))
        lines += dice.choice([[], [], [["Cases: weekly bulletin"], []]])
        lines += [columns, *([row[column] for column in columns] for row in rows[start:end])]
        lines += dice.choice([[], [], [[]], [["Source: the ministry"]]])
    return lines


def speller(dice):
    dates, thousands = dice.choice(DATES), dice.choice(["", "", ",", ".", " ", "'"])

    def spell(value):
        if isinstance(value, int):
            return f"{value:,}".replace(",", thousands)
        return f"{value:{dates}}" if isinstance(value, dt.date) else value

    return spell


def as_text(dice, rows):
    spell, text = speller(dice), io.StringIO()
    lines = ([*map(spell, line)] for line in pasted_together(dice, rows))
    csv.writer(text, delimiter=dice.choice(",;\t|")).writerows(lines)
    return text.getvalue().encode(dice.choice(["utf-8", "utf-8-sig", "utf-16"]))


def as_workbook(dice, rows):
    """Equal labels that stand one above the other may be merged, and a count may be a formula."""
    book, lines = openpyxl.Workbook(), pasted_together(dice, rows)
    spell = dice.choice([speller(dice), lambda value: value])
    merges, formulas = dice.random() < 0.5, dice.choice([0, 0, 0, 0.1])
    for line in lines:
        book.active.append(
            [f"={v}+0" if isinstance(v, int) and dice.random() < formulas else spell(v) for v in line]
        )
    for row in range(1, len(lines), 2):
        for column, (above, own) in enumerate(zip(lines[row - 1], lines[row], strict=False), 1):
            if merges and lines[row - 1] != lines[row] and above == own and not isinstance(own, int):
                book.active.merge_cells(None, row, column, row + 1, column)
    book.save(data := io.BytesIO())
    return data.getvalue()


def as_json(dice, rows):
    spell = speller(dice)
    typed = dice.choice([spell, lambda value: value if isinstance(value, int) else spell(value)])
    rows = [{spell(key): typed(row[key]) for key in dice.sample(list(row), len(row))} for row in rows]
    lines = "\n".join(map(json.dumps, rows))
    return dice.choice([json.dumps(rows), json.dumps({"result": {"records": rows}}), lines]).encode()


def as_parquet(dice, rows):
    return pd.DataFrame(rows).rename(columns=str).to_parquet()


LAYOUTS = long, by_indicator, by_age, line_list, partial(wide, "dates"), partial(wide, "areas")
FORMATS = as_text, as_text, as_workbook, as_workbook, as_json, as_parquet


def test_cases_read_back_equal_or_are_refused(workspace):
    refused, differing = [], []
    for seed in range(SEEDS):
        dice = random.Random(seed)
        layout = dice.choice(LAYOUTS)
        cases = random_cases(dice, 3 if layout is line_list else dice.choice([30, 3000, 3_000_000]))
        rows, source = layout(dice, cases)
        areas = "area,population\n" + "\n".join(f"{area},1e9" for area in AREAS)
        folder = workspace(
            f"[sources.cases]\n{source}", areas=areas, cases=dice.choice(FORMATS)(dice, rows)
        ).folder
        reading = read_inputs(folder, load_settings(folder), only=["areas", "cases"])
        read = reading.tables["cases"].query("new_cases != 0")
        found = zip(read["date"].dt.date, read["area"], read["new_cases"], strict=True)
        if reading.faults:
            refused.append(seed)
        elif sorted(found) != sorted((*key, count) for key, count in cases.items()):
            differing.append(seed)
    assert not differing
    assert 0 < len(refused) < SEEDS / 3, "Refusing is no way to pass."
