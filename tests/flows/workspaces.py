"""A tiny invented workspace that uses every stage."""

import datetime as dt
from pathlib import Path

AWKWARD = ["=1+1", "<b>x</b>", "a|b", "*x*"]
FOLDER = """it's "湖北" {{ flow }}"""

SETTINGS = """\
notice = "1. Invented <i>figures</i> & [no](link)"

[plan]
date = 2020-02-05
horizon_days = 2
policy = "least_cost"
timezone = "Asia/Shanghai"

[dispatch]
time_limit_seconds = 5

[scenarios.surge]
scale.demand = 2

[scenarios.cut]
close.sites = ["reserve"]
"""


def make(folder: Path, settings: str = SETTINGS) -> Path:
    """Four hospitals need 10 masks a day each. The reserve has plenty, and two have a road from it."""
    days = [dt.date(2020, 1, 1) + dt.timedelta(number) for number in range(50)]
    by_lane, by_road = AWKWARD[:2], AWKWARD[2:]
    tables = {
        "areas": ["area,population", "town,100000"],
        "cases": ["date,area,new_cases", *(f"{day},town,{20 + day.day % 5}" for day in days)],
        "items": ["item,weight_kg", "masks,1"],
        "sites": ["site,kind", "reserve,reserve", *(f"{site},hospital" for site in AWKWARD)],
        "stock": ["site,item,quantity", "reserve,masks,1000"],
        "demand": ["date,site,item,quantity", *(f"{day},{at},masks,10" for day in days for at in AWKWARD)],
        "lanes": [
            "origin,destination,mode,hours,cost_per_unit",
            *(f"reserve,{at},road,2,1" for at in by_lane),
        ],
        "roads": ["origin,destination,minutes", *(f"reserve,{site},30" for site in by_road)],
        "vehicles": ["vehicle,site,capacity_kg", "van,reserve,10"],
    }
    (folder / "inputs").mkdir(parents=True)
    (folder / "epirelief.toml").write_text(settings, "utf-8")
    for name, lines in tables.items():
        (folder / "inputs" / f"{name}.csv").write_text("\n".join([*lines, ""]), "utf-8")
    return folder
