"""The `usage` and `occupancy` tables as series. Each takes only the latest report of a day."""

import datetime as dt

from planner.demand.observed import Observed
from planner.demand.usage import days_after, places
from planner.records import Tables


def observed_use(inputs: Tables, end: dt.date, length: int) -> Observed:
    rows = inputs["usage"]
    item, durable = places(rows["item"], inputs["items"]), inputs["items"]["durable"].to_numpy(bool)
    rows = rows.assign(site=places(rows["site"], inputs["sites"]), item=item, held=durable[item])
    return Observed.of(rows, end, length)


def observed_patients(inputs: Tables, end: dt.date, length: int) -> Observed:
    rows = inputs["occupancy"]
    site, level = places(rows["site"], inputs["sites"]), places(rows["level"], inputs["care_levels"])
    rows = rows.assign(site=site, item=level, quantity=rows["patients"], days=1, stockout_days=0, held=True)
    return Observed.of(rows, end, length)


def days_reported(inputs: Tables, end: dt.date) -> int:
    """How many days before `end` the first report of use or patients begins."""
    usage = inputs["usage"]
    ages = (
        usage["days"].to_numpy() - 1 - days_after(end, usage["date"]),
        -days_after(end, inputs["occupancy"]["date"]),
    )
    return int(max(each.max(initial=0) for each in ages))
