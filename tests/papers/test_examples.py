"""What a user who starts from one of the papers' examples gets."""

import pytest

from data_contracts.workspace import load_settings
from epirelief import examples
from epirelief.new_workspace import create
from tasks.request import Request
from tasks.runner import Runner
from tasks.stages.ingest import read_and_validate

COPIED = ["wuhan_stowage", "wuhan_dispatch", "wuhan_urgency", "hubei_mutual_aid"]


@pytest.mark.parametrize("name", [*COPIED, "guangdong", "shanghai_urgency"])
def test_a_new_workspace_is_valid_and_keeps_the_notice_and_scenarios(name, tmp_path):
    create(tmp_path, name)
    settings = load_settings(tmp_path)
    assert settings == load_settings(examples.FOLDER / name)
    assert "invented" in settings.notice.lower()
    assert settings.scenarios
    assert not [
        check
        for check in read_and_validate(Request(tmp_path), settings, Runner()).checks
        if check.severity == "warning"
    ]


@pytest.mark.parametrize("name", COPIED)
def test_the_inputs_are_those_whose_optima_were_proved(name, shared):
    def files(folder):
        return {file.name: file.read_text() for file in (folder / name / "inputs").iterdir()}

    assert files(examples.FOLDER) == files(shared / "cases")
