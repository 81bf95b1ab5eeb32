"""Small workspaces with reports of use, and what the demand stage makes of them."""

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from tasks.stages.demand import demand
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, tables

YESTERDAY = pd.Timestamp(TODAY) - pd.Timedelta(days=1)


def reports(quantities, site="s0", item="kits", days=1, until=YESTERDAY, **columns):
    """Rows of `usage`, one for each `days`, the last ending on `until`. NaN is a missing row."""
    dates = pd.date_range(end=until, periods=len(quantities), freq=f"{days}D")
    rows = {"date": dates, "site": site, "item": item, "quantity": quantities, "days": days, **columns}
    return pd.DataFrame(rows).dropna(subset="quantity")


def workspace(*usage, cases=None, sites=1, items="item\nkits", **texts):
    """Hospitals s0, s1 and so on. With `cases`, a list of daily counts, each serves an area of its own."""
    if cases is None:
        rows = "".join(f"\ns{n},hospital" for n in range(sites))
        inputs = input_tables(sites="site,kind" + rows, items=items, **texts)
    else:
        rows = "".join(f"\ns{n},hospital,a{n}" for n in range(len(cases)))
        by_area = {f"a{n}": np.asarray(counts, float) for n, counts in enumerate(cases)}
        inputs = tables(by_area, sites="site,kind,area" + rows, items=items, **texts)
    return inputs | {"usage": INPUTS["usage"].conform(pd.concat(usage, ignore_index=True) if usage else ())}


def demand_of(inputs, date=TODAY, **sections):
    day = day_of(inputs, date, **sections)
    return demand(day, forecast_of(day)[0].value)


def planned(inputs, **sections):
    """[site, day] of the first item."""
    return demand_of(inputs, **sections).value.planned[:, 0]


def source(output, site="s0", item="kits"):
    return output.tables["demand_sources"].set_index(["site", "item"]).loc[(site, item)]


def messages(output):
    return {check.check: check.message for check in output.checks}
