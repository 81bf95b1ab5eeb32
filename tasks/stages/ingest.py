"""The ingest and validate stages: from the workspace's files to tables that can be planned from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from data_contracts import validation
from data_contracts.as_of import observed, revisions
from data_contracts.estimates import with_estimates
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.workspace import read_inputs
from planner.records import Check, Tables
from tasks.request import Request
from tasks.runner import Runner
from warehouse import Warehouse


def ingest(
    workspace: Path | Tables, settings: Settings, stand_ins: Mapping[Path, Path] | None = None
) -> Reading:
    return read_inputs(workspace, settings, stand_ins=stand_ins)


def validate(reading: Reading, settings: Settings) -> Sequence[Check]:
    return validation.validate(reading, settings)


def store(reading: Reading, warehouse: Warehouse) -> Sequence[Check]:
    """Keeps the inputs, and warns of counts that differ much from the last ingest's."""
    counts = observed(reading.tables["cases"])
    revised = revisions(warehouse.observed(), counts) if warehouse.exists() else []
    warehouse.store_inputs(reading.tables, counts, reading.downloads)
    return revised


def read_and_validate(
    request: Request, settings: Settings, runner: Runner, warehouse: Warehouse | None = None
) -> Reading:
    """The validated inputs, with any estimates and every warning. They are stored if there is a warehouse."""
    source = request.workspace if request.frames is None else request.frames
    reading = runner.stage(ingest)(source, settings, request.stand_ins)
    reading = with_estimates(replace(reading, checks=runner.stage(validate)(reading, settings)), settings)
    revised = runner.stage(store)(reading, warehouse) if warehouse else []
    return replace(reading, checks=[*reading.checks, *revised])
