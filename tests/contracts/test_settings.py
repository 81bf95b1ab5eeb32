import datetime as dt
import re
from pathlib import Path

import pytest

from data_contracts.reference import pages, settings_template
from data_contracts.settings import Settings
from data_contracts.workspace import load_settings
from planner.errors import Refused

LAYERED = """
    [plan]
    horizon_days = 7
    currency = "CNY"
    [sources.cases]
    columns = { area = "code", date = ["year", "week"] }
    where = { kind = ["a", 1], final = true }
    [scenarios.long]
    plan.horizon_days = 21
    plan.firm_days = 2
    plan.date = 2020-02-05
    """


def refusal(folder, *arguments):
    with pytest.raises(Refused) as refused:
        load_settings(folder, *arguments)
    return str(refused.value)


def test_set_beats_the_scenario_which_beats_the_file(workspace):
    plan = load_settings(workspace(LAYERED).folder, ["plan.firm_days=3"], "long").plan
    assert (plan.currency, plan.horizon_days, plan.firm_days) == ("CNY", 21, 3)


def test_set_takes_toml_values_and_bare_words(workspace):
    overrides = ["plan.policy=urgency", "plan.date = 2020-02-05", 'plan.senders=["depot"]', "notice=it's a=b"]
    settings = load_settings(workspace().folder, overrides)
    assert (settings.plan.policy, settings.plan.date) == ("urgency", dt.date(2020, 2, 5))
    assert (settings.plan.senders, settings.notice) == (("depot",), "it's a=b")


def test_settings_survive_json(workspace):
    settings = load_settings(workspace(LAYERED).folder)
    assert Settings.model_validate_json(settings.model_dump_json()) == settings


def test_every_fault_is_listed_once_with_the_nearest_name(workspace):
    folder = workspace("""
        timezone = "UTC"
        [plan]
        horizon_day = 3
        senders = ["depo"]
        [sources.case]
        [sources.stock]
        shet = "a"
        columns = { quantty = "n" }
        [scenarios.a]
        plan.gap = 2
        [scenarios.b]
        """).folder
    message = refusal(folder, ["plan.policy=fair", "nonsense"], "c")
    assert "10 faults" in message
    for expected in (
        'timezone: There is no such setting. Did you mean "plan.timezone"?',
        'plan.horizon_day: There is no such setting. Did you mean "horizon_days"?',
        'plan.senders: "depo" will not do',
        'sources.case: There is no such table. Did you mean "cases"?',
        'Did you mean "sheet"?',
        'Did you mean "quantity"?',
        "scenarios.a.plan.gap: 2 will not do",
        '--set plan.policy: "fair" will not do',
        "--set nonsense: Write it as",
        "no [scenarios.c]",
    ):
        assert expected in message


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("[plan", "not valid TOML"),
        ("plan = 3", "this is a section"),
        ("scenarios = 3", "this is a section"),
        ("[scenarios.base]", "another name"),
        ("schedule.cron = 'daily'", "minute, hour"),
        ("sources.cases.wide = 'dates'", "`wide` and `values` together"),
        ("sources.items = { wide = 'dates', values = 'weight_kg' }", "no dates"),
        ("sources.cases.encoding = 'base64'", "text encoding"),
        ("sources.cases.date_format = 'DD/MM/YYYY'", "%d for the day"),
        ("sources.migration.period = 'week'", "Only `cases`"),
    ],
)
def test_unusable_settings_are_refused(workspace, settings, expected):
    assert expected in refusal(workspace(settings).folder)


def test_a_folder_without_settings_is_no_workspace(tmp_path):
    assert "epirelief init" in refusal(tmp_path)


def test_the_template_states_the_true_defaults(workspace):
    template = settings_template()
    assert load_settings(workspace(template).folder) == Settings()
    switched_on = re.sub(r"(?m)^# (?!.*\.\.\.$)", "", template.partition("# [sources")[0])
    assert "\nhorizon_days = 14\n" in switched_on
    assert load_settings(workspace(switched_on).folder) == Settings()


@pytest.mark.parametrize("page", pages())
def test_reference_pages_are_current(page):
    written = (Path(__file__).parents[2] / "docs" / page).read_text("utf-8")
    assert written == pages()[page], "Run: python -m data_contracts.reference docs"
