"""How much input is accepted. Each limit lies well above what a whole country brings."""

from planner.errors import Refused

MAX_BYTES = 500_000_000
"""In one file, once unpacked."""
MAX_CELLS = 100_000_000
"""In one file."""
MAX_ROWS = 10_000_000
"""In one table."""
MAX_AREAS = 50_000

_REMEDY = "Cut it down to the places, days and columns that the plan needs."


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise Refused(f"It holds more than the limit of {MAX_BYTES / 1e6:g} MB, unpacked. {_REMEDY}")


def check_table(name: str, rows: int) -> None:
    """Before the rows are interpreted, which for so many ids would take long."""
    if name == "areas" and rows > MAX_AREAS:
        raise Refused(f"There are more than the limit of {MAX_AREAS:,} areas. Use larger ones.")


def check_shape(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise Refused(f"It holds more than the limit of {MAX_ROWS:,} rows. {_REMEDY}")
    if rows * columns > MAX_CELLS:
        raise Refused(f"It holds more than the limit of {MAX_CELLS:,} cells. {_REMEDY}")
