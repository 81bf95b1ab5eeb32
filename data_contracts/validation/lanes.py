"""Faults in when lanes are open."""

from collections.abc import Iterator

from data_contracts.faults import Fault
from data_contracts.reading import Reading
from data_contracts.wording import shown
from planner.weekdays import weekdays


def weekday_faults(reading: Reading) -> Iterator[Fault]:
    written = reading.tables["lanes"]["weekdays"].dropna()
    yield from reading.origin("lanes").faults(
        written[written.isin([text for text in written.unique() if not _readable(text)])],
        "weekdays",
        lambda text: f'{shown(text)} names no weekdays. Write them in English, as "Mon, Thu" or "Mon-Fri".',
    )


def _readable(text: str) -> bool:
    try:
        return bool(weekdays(text))
    except ValueError:
        return False
