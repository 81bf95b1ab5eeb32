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
        said(approve), said(run_again)
        approved = in_force().files["waybills.html"].decode()
        fill_in("items")
        with_salts = said(check)

    for line in SHOWN[0].splitlines():
        assert " ".join(line.split()) in understood
    for line in SHOWN[1].splitlines():  # The litres follow the forecast, and are judged below.
        assert re.sub(r"\d+ litres", "", " ".join(line.split())) in re.sub(r"[\d,]+ litres", "", planned)
    assert set(plan.tables["checks"].query("severity == 'warning'")["check"]) == {"travel_estimated"}

    # Yesterday's cases at 2 litres each, for 14 days. Rising cases call for more, but not for twice as much.
    sent = plan.tables["shipments"].query("firm").set_index("destination")["quantity"]
    for site, cases, stock in (
        ("Harbour Centre", 64 / 3, 60),
        ("Market Clinic", 64 / 3, 90),
        ("Hill Clinic", 14, 20),
    ):
        assert 1 <= (sent[site] + stock) / (2 * cases * 14) < 2
        shown = re.search(rf"{site} .* (\d+) litres", SHOWN[1])
        assert sent[site] == pytest.approx(int(shown[1]), rel=0.2)
    assert len(sent) == 3

    assert plan.files["waybills.html"].count(b"Not yet approved") == 6
    assert "Not yet approved" not in approved and approved.count("<small>order ") == 3
    assert "ors 0 sachets 0.03 10 per new case" in with_salts
