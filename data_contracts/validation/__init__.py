"""What the inputs must satisfy before anything is planned from them."""

from collections.abc import Iterable

from data_contracts.faults import Fault, refusal
from data_contracts.freshness import reported_revisions
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.validation.case_forecasts import forecast_faults
from data_contracts.validation.expectations import declared_faults
from data_contracts.validation.lanes import weekday_faults
from data_contracts.validation.rules import missing_tables, rule_faults
from data_contracts.validation.warnings import input_warnings
from planner.errors import Refused
from planner.records import Check


def validate(reading: Reading, settings: Settings, declared: Iterable[Fault] | None = None) -> list[Check]:
    """The notes and warnings about the inputs. Raises one `Refused` that lists every fault, if any.

    `declared` holds the faults that Great Expectations finds, if the caller runs it.
    """
    declared = declared_faults(reading) if declared is None else declared
    faults = [*missing_tables(reading), *reading.faults, *declared, *rule_faults(reading)]
    faults += [*weekday_faults(reading), *forecast_faults(reading)]
    if faults:
        # Stable, so that each file's faults stand together in the order in which they were found.
        refused = refusal("inputs", sorted(faults, key=lambda fault: fault.place.partition(",")[0]))
        # A misspelt header is no fault by itself, but it is often the cause of one.
        hints = [
            check.message for check in reading.checks if check.check in ("unknown_column", "unread_columns")
        ]
        raise Refused("\n".join([str(refused), *(f"Note: {hint}" for hint in hints)]), refused.faults)
    return [*reading.checks, *input_warnings(reading, settings), *reported_revisions(reading.tables["cases"])]
