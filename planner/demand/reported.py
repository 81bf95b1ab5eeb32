"""The `usage` and `occupancy` tables as series. Each takes only the latest report of a day."""

import datetime as dt

import pandas as pd

from planner.demand.observed import Observed
from planner.demand.usage import places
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
    usage, eve = inputs["usage"], pd.Timestamp(end)
    ages = [(eve - usage["date"]).dt.days + usage["days"] - 1, (eve - inputs["occupancy"]["date"]).dt.days]
    return int(max(each.to_numpy().max(initial=0) for each in ages))
