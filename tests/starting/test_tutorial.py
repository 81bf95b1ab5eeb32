"""Follows docs/tutorial.md: types its tables into the workbook, and runs its commands."""

import datetime as dt
import re
import shlex
from contextlib import chdir, suppress
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from epirelief.cli import cli
from warehouse import Warehouse

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text("utf-8")
COMMANDS = [shlex.split(line) for line in re.findall(r"^epirelief (.+)$", TUTORIAL, re.MULTILINE)]
SHOWN = re.findall(r"```text\n(.*?)```", TUTORIAL, re.DOTALL)
AMOUNT = re.compile(r"(\d[\d,]*) (tablets|sachets|litres)")
TABLES = {
    sheet: [[cell.strip() for cell in line.strip("|").split("|")] for line in lines.splitlines()]
    for sheet, lines in re.findall(r"^### (\w+)\n[^|]*((?:^\|.*\n)+)", TUTORIAL, re.MULTILINE)
}


def typed(words):
    """As a spreadsheet keeps what is typed."""
    for kind in dt.date.fromisoformat, float:
        with suppress(ValueError):
            return kind(words)
    return words or None


def fill_in(*sheets):
    book = openpyxl.load_workbook("cholera/inputs/response.xlsx")
    for name in sheets:
        headers, _, *rows = TABLES[name]
        letters = {cell.value: cell.column_letter for cell in book[name][1]}
        for row in rows:
            book[name].append(
                {letters[header]: typed(cell) for header, cell in zip(headers, row, strict=True)}
            )
    book.save("cholera/inputs/response.xlsx")


def said(command):
    result = CliRunner().invoke(cli, command, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def in_force():
    warehouse = Warehouse(Path("cholera/warehouse").resolve())
    return warehouse.recall(warehouse.current())


def test_places_cases_stock_and_coordinates_give_a_sensible_plan(tmp_path):
    init, check, run, approve, run_again = COMMANDS
    with chdir(tmp_path):
        said(init)
        fill_in("areas", "sites", "cases", "stock")
        understood, planned, plan = said(check), said(run), in_force()
        assert "left alone" not in said(approve)
        said(run_again)
        approved = in_force().files["waybills.html"].decode()
        fill_in("items")
        with_sets = said(check)

    for line in SHOWN[0].splitlines():
        assert " ".join(line.split()) in understood
    for line in SHOWN[1].splitlines():  # The quantities follow the forecast, and are judged below.
        assert AMOUNT.sub(r"\2", " ".join(line.split())) in AMOUNT.sub(r"\2", planned)
    warnings = set(plan.tables["checks"].query("severity == 'warning'")["check"])
    assert warnings == {"travel_estimated", "preset_rate_assumed"}

    # Yesterday's cases, for 14 days. Rising cases call for more, but not for twice as much.
    sent = plan.tables["shipments"].query("firm").set_index(["destination", "item"])["quantity"]
    stock = {(site, item): float(quantity) for _, site, item, quantity in TABLES["stock"][2:]}
    shown = (int(number.replace(",", "")) for number, _ in AMOUNT.findall(SHOWN[1]))
    for site, cases in ("Harbour Centre", 64 / 3), ("Market Clinic", 64 / 3), ("Hill Clinic", 14):
        for item, per_case in ("doxycycline", 3 / 4), ("ors", 10), ("ringers_lactate", 8 / 4):
            assert 1 <= (sent[site, item] + stock[site, item]) / (per_case * cases * 14) < 2
            assert sent[site, item] == pytest.approx(next(shown), rel=0.2)
    assert len(sent) == 9

    assert plan.files["waybills.html"].count(b"Not yet approved") == 6
    assert "Not yet approved" not in approved and approved.count("<small>order ") == 9
    assert "infusion_sets 0 sets 0.05 0.5 per new case" in with_sets
