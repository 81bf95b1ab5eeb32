"""Finds every fault in a workspace without planning or writing."""

import datetime as dt
from dataclasses import replace

from data_contracts.reading import Reading
from tasks.day import Day
from tasks.job import known_on
from tasks.request import Request
from tasks.runner import Runner
from tasks.stages.ingest import read_and_validate
from tasks.stages.scenario_faults import require_possible
from warehouse.log import BASE


def run_check(request: Request, runner: Runner, date: dt.date) -> tuple[Reading, Day]:
    """The inputs, with every warning that a plan for the date would give about them; and that day."""
    settings = request.settings()
    reading = read_and_validate(request, settings, runner)
    journal = request.warehouse.journal() if request.frames is None else None
    day, about_inputs = known_on(reading.tables, date, settings, journal)
    variants = {name: replace(day, settings=request.settings(name)) for name in settings.scenarios}
    require_possible({**variants, BASE: day})
    return replace(reading, checks=[*reading.checks, *about_inputs]), day
