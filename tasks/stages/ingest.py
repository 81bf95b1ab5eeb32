"""The ingest and validate stages: from the workspace's files to tables that can be planned from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from data_contracts import validation
from data_contracts.as_of import observed, revisions
from data_contracts.estimates import with_estimates
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.validation.expectations import Suites
from data_contracts.workspace import read_inputs
from planner.records import Check, Tables
from tasks.request import Request
from tasks.runner import Runner
from warehouse import Warehouse

Settle = Callable[[], None]
"""Waits until the inputs are known to be valid and are stored, or raises `Refused`."""


def ingest(
    workspace: Path | Tables, settings: Settings, stand_ins: Mapping[Path, Path] | None = None
) -> Reading:
    return read_inputs(workspace, settings, stand_ins=stand_ins)


def validate(reading: Reading, settings: Settings, suites: Suites | None) -> Sequence[Check]:
    """Without `suites`, all but what Great Expectations checks."""
    return validation.validate(reading, settings, suites.faults() if suites else ())


def store(reading: Reading, counts: pd.DataFrame, suites: Suites, warehouse: Warehouse) -> None:
    warehouse.store_inputs(reading.tables, counts, reading.downloads)
    warehouse.note_passed(suites.fingerprints())


def read_and_validate(
    request: Request, settings: Settings, runner: Runner, warehouse: Warehouse | None = None
) -> Reading:
    """The validated inputs, with any estimates and every warning. They are stored if there is a warehouse."""
    with validating(request, settings, runner, warehouse) as (reading, _):
        return reading


@contextmanager
def validating(
    request: Request, settings: Settings, runner: Runner, warehouse: Warehouse | None = None
) -> Iterator[tuple[Reading, Settle]]:
    """The same, while the runner's validator may still be at work. Settle before writing anything."""
    source = request.workspace if request.frames is None else request.frames
    read = runner.stage(ingest)(source, settings, request.stand_ins)
    suites = Suites(read, warehouse.passed() if warehouse else ())
    verdict = _begun(suites, runner)
    checks = runner.stage(validate)(read, settings, None if verdict else suites)
    reading = with_estimates(replace(read, checks=checks), settings)
    counts = observed(reading.tables["cases"])
    revised = _revisions(counts, warehouse) if warehouse and warehouse.exists() else []

    @cache
    def settle() -> None:
        if verdict and not verdict():
            validate(read, settings, suites)  # It finds the faults again, and puts them into words.
        _dismiss_validator(runner)
        if warehouse:
            runner.stage(store)(reading, counts, suites, warehouse)

    if not verdict:
        settle()
    try:
        yield replace(reading, checks=[*reading.checks, *revised]), settle
    except Exception:
        settle()  # A fault in the inputs is the better explanation.
        raise
    settle()


def _revisions(counts: pd.DataFrame, warehouse: Warehouse) -> list[Check]:
    earlier = warehouse.observed()
    return revisions(earlier, counts) if len(earlier) else []


def _begun(suites: Suites, runner: Runner) -> Callable[[], bool] | None:
    """The validator's verdict to come. There is none if nothing is new, or if something looks wrong."""
    untried = suites.untried()
    if runner.validator and untried and all(trial.looks_sound() for suite in untried for trial in suite):
        return runner.validator.begin(untried)
    _dismiss_validator(runner)
    return None


def _dismiss_validator(runner: Runner) -> None:
    if runner.validator:
        runner.validator.close()
        runner.validator = None
