import shutil

import openpyxl
import pytest
from click.testing import CliRunner

from data_contracts.tables import INPUTS
from data_contracts.workspace import load_settings, read_inputs
from epirelief.cli import cli
from epirelief.new_workspace import WORKBOOK, create_blank
from planner.errors import Refused


@pytest.fixture(scope="module")
def cholera(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blank")
    create_blank(folder, "cholera")
    return folder


def test_it_is_one_workbook_and_one_screen_of_settings(cholera):
    assert sorted(file.name for file in cholera.rglob("*.*")) == ["epirelief.toml", "response.xlsx"]
    assert len((cholera / "epirelief.toml").read_text().splitlines()) <= 24
    settings = load_settings(cholera)
    assert settings.travel.estimate and settings.epidemic.incubation_days == 1.4


def test_every_column_has_a_note_and_those_with_choices_have_a_list(cholera):
    book = openpyxl.load_workbook(cholera / WORKBOOK)
    assert book.sheetnames[:5] == ["Start here", "areas", "sites", "cases", "stock"]
    rules = {}
    for name, table in INPUTS.items():
        assert sorted(cell.value for cell in book[name][1] if cell.comment.text) == sorted(table.names)
        rules |= {(name, rule.promptTitle): rule for rule in book[name].data_validations.dataValidation}
    # Excel calls a workbook damaged if any of these is longer.
    texts = [text for rule in rules.values() for text in (rule.prompt, rule.error, rule.formula1) if text]
    assert max(map(len, texts)) <= 255
    assert rules["sites", "kind"].formula1 == '"supplier,reserve,commercial,depot,hospital"'
    assert (rules["sites", "lat"].formula1, rules["sites", "lat"].formula2) == ("-90", "90")
    for (name, header), rule in rules.items():
        if other := next(column.refers_to for column in INPUTS[name].columns if column.name == header):
            assert f"{other}!$A$2" in rule.formula1 and book[other]["A1"].value == INPUTS[other].names[0]


@pytest.mark.parametrize(("disease", "items"), [("covid19", 12), ("ebola", 0), (None, 0)])
def test_an_untouched_workbook_is_read_without_a_fault(tmp_path, disease, items):
    create_blank(tmp_path, disease)
    reading = read_inputs(tmp_path, load_settings(tmp_path))
    assert not reading.faults and len(reading.tables["items"]) == items
    assert "preset_item_not_durable" not in {check.check for check in reading.checks}


def test_a_file_may_stand_in_for_a_sheet_that_was_left_empty(cholera, tmp_path):
    shutil.copytree(cholera, tmp_path, dirs_exist_ok=True)
    (tmp_path / "inputs/areas.csv").write_text("area,population\nHill,900\n")
    reading = read_inputs(tmp_path, load_settings(tmp_path))
    assert len(reading.tables["areas"]) == 1
    assert [check.check for check in reading.checks if check.severity == "warning"] == ["preset_rate_assumed"]


def test_nothing_is_written_for_an_unknown_disease_or_over_a_workspace(cholera, tmp_path):
    with pytest.raises(Refused, match='Did you mean "cholera"'):
        create_blank(tmp_path / "new", "colera")
    assert not (tmp_path / "new").exists()
    with pytest.raises(Refused, match="nothing is overwritten"):
        create_blank(cholera, "ebola")


@pytest.mark.parametrize(
    ("options", "says"),
    [(["--disease", "cholera"], "Add --blank"), (["--blank", "--example", "province"], "either")],
)
def test_options_that_do_not_go_together(tmp_path, options, says):
    result = CliRunner().invoke(cli, ["init", str(tmp_path / "new"), *options])
    assert result.exit_code == 2 and says in result.output
    assert not (tmp_path / "new").exists()
