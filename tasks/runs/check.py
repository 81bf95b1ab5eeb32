"""Finds every fault in a workspace without planning or writing."""

import datetime as dt
from dataclasses import replace

from data_contracts.reading import Reading
from tasks.day import Day
from tasks.job import known_on
from tasks.request import Request
from tasks.runner import Runner
from tasks.stages.ingest import read_and_validate
from tasks.stages.scenario import with_scenario


def run_check(request: Request, runner: Runner, date: dt.date) -> Reading:
    """The inputs, with every warning that a plan for the date would give about them."""
    settings = request.settings()
    reading = read_and_validate(request, settings, runner)
    journal = request.warehouse.journal() if request.frames is None else None
    day, about_inputs = known_on(reading.tables, date, settings, journal)
    for scenario in (None, *settings.scenarios):
        with_scenario(Day(date, request.settings(scenario), day.inputs))
    return replace(reading, checks=[*reading.checks, *about_inputs])
