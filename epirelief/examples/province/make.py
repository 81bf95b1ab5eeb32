"""Writes this example's computed inputs. Cases and use are simulated, and the network is invented.

Run it with `python epirelief/examples/province/make.py`. The other files in inputs/ are written by hand.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from planner.records import Floats

INPUTS = Path(__file__).parent / "inputs"
DATES = pd.date_range("2020-01-01", "2020-03-01")
LOCKDOWN = pd.Timestamp("2020-01-23")
WEEKDAY_EFFECT = np.array([1.15, 1.1, 1.05, 1.05, 1.0, 0.85, 0.8])
LATE_BATCH = "420900", pd.date_range("2020-01-30", "2020-02-02")
"""This city reports nothing on the first three of these days, and all four on the last."""
PER_PATIENT = {"masks": 0.055, "suits": 0.034, "medicine": 0.02, "ventilators": 0.021}
"""What a patient really needs, which the rates in items.csv only come near."""
WEEKLY, SILENT = ["huangshi", "xiangyang"], "suizhou"
RAN_OUT = "field_hospital", "suits", pd.date_range("2020-02-01", "2020-02-02")


def kilometres(places: pd.DataFrame) -> Floats:
    lat, lon = places["lat"].to_numpy(float), places["lon"].to_numpy(float)
    straight: Floats = np.hypot(111 * (lat[:, None] - lat), 96 * (lon[:, None] - lon))
    return 1.25 * straight


def migration(areas: pd.DataFrame) -> Floats:
    """People a day before the lockdown, by a gravity model. A tenth as many move after it."""
    millions = areas["population"].to_numpy(float) / 1e6
    people: Floats = 6e4 * np.outer(millions, millions) / (kilometres(areas) + 30)
    np.fill_diagonal(people, 0)
    return people.round(-1)


def cases(areas: pd.DataFrame, movers: Floats) -> pd.DataFrame:
    """A stochastic SEIR epidemic that starts in the first city and slows after the lockdown."""
    rng, population = np.random.default_rng(2020), areas["population"].to_numpy(float)
    exposed, infectious = np.zeros((2, len(areas)))
    exposed[0], infectious[0] = 60, 40
    reported = []
    for date in DATES:
        days_shut = max(0, (date - LOCKDOWN).days)
        rates = movers / population[:, None] * (0.1 if days_shut else 1)
        exposed, infectious = (
            state + state @ rates - state * rates.sum(axis=1) for state in (exposed, infectious)
        )
        onsets = np.minimum(rng.poisson(exposed / 4.5), exposed)
        exposed += rng.poisson((0.05 + 0.45 * np.exp(-days_shut / 11)) * infectious) - onsets
        infectious += onsets - infectious / 8
        reported.append(
            rng.poisson(0.8 * onsets * WEEKDAY_EFFECT[date.weekday()] * rng.gamma(40, 1 / 40, len(areas)))
        )
    counts = pd.DataFrame(reported, DATES, areas["area"])
    area, days = LATE_BATCH
    counts.loc[days, area] = [0, 0, 0, counts.loc[days, area].sum()]
    return counts.rename_axis("date").melt(ignore_index=False, value_name="new_cases").reset_index()


def usage(sites: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """What the patients use, with some routine use of masks. Two depots report weekly, and one never."""
    rng, users = np.random.default_rng(2021), sites[sites["area"].notna() & (sites["site"] != SILENT)]
    still_in_care = np.clip((20 - np.arange(20)) / 14, 0, 1)
    patients = counts.groupby("area")["new_cases"].apply(lambda new: np.convolve(new, still_in_care))
    reports = []
    for site, area, share in users[["site", "area", "demand_share"]].itertuples(index=False):
        for item, rate in PER_PATIENT.items():
            need = rate * rng.lognormal(0, 0.15) * share * patients[area][: len(DATES)] + (item == "masks")
            used = pd.Series(need * rng.gamma(150, 1 / 150, len(DATES)), DATES).round()["2020-01-13":]
            days = 1
            if site in WEEKLY and item != "ventilators":
                used, days = used.resample("W").sum(), 7
            out = used.index.isin(RAN_OUT[2]) & ((site, item) == RAN_OUT[:2])
            rows = {"site": site, "item": item, "quantity": used.mask(out, 0), "days": days}
            reports.append(pd.DataFrame(rows).assign(stockout_days=out.astype(int)))
    return pd.concat(reports).rename_axis("date").reset_index()


def lanes(sites: pd.DataFrame) -> pd.DataFrame:
    """Lorries from the stores to each city, and between each city and its two nearest neighbours."""
    distance, kind = kilometres(sites), sites["kind"].to_numpy()
    depots = np.flatnonzero(kind == "depot")
    station, airport = (sites.index[sites["site"] == name][0] for name in ("station", "airport"))
    pairs = [(station, depot) for depot in depots]
    for site in np.flatnonzero(np.isin(kind, ["reserve", "commercial", "depot"])):
        nearest = [depot for depot in depots[np.argsort(distance[site, depots])] if depot != site][:2]
        if site != station:
            pairs += [(site, end) for end in (*nearest, *([station] if site != airport else []))]
    by_road = [
        {
            "origin": sites["site"][origin],
            "destination": sites["site"][end],
            "mode": "road",
            "hours": round(0.8 + distance[origin, end] / 55, 1),
            "cost_per_trip": round(200 + 6 * distance[origin, end], -1),
            "capacity_kg": 5000,
        }
        for origin, end in pairs
    ]
    trunk = [
        ("airport", "air", 8, 150_000, None, 1, None),
        ("station", "rail", 16, 18_000, None, 1, None),
        ("station", "road", 20, 4_000, 8000, 1, 0.8),
    ]
    columns = [
        "destination",
        "mode",
        "hours",
        "cost_per_trip",
        "capacity_kg",
        "trips_per_day",
        "traffic_ratio",
    ]
    return pd.concat([pd.DataFrame(trunk, columns=columns).assign(origin="factory"), pd.DataFrame(by_road)])[
        ["origin", *columns]
    ]


def main() -> None:
    areas, sites = (pd.read_csv(INPUTS / f"{name}.csv", dtype={"area": str}) for name in ("areas", "sites"))
    movers = migration(areas)
    pairs = pd.DataFrame(movers, areas["area"].rename("origin"), areas["area"].rename("destination"))
    flows = pairs.melt(ignore_index=False, value_name="people").reset_index().query("people > 0")
    dated = [flows.assign(date=DATES[0]), flows.assign(date=LOCKDOWN, people=flows["people"] / 10)]
    dated.append(dated[-1].assign(date=pd.Timestamp("2020-02-01")))
    tables = {"cases": cases(areas, movers), "migration": pd.concat(dated), "lanes": lanes(sites)}
    tables["usage"] = usage(sites, tables["cases"])
    for name, table in tables.items():
        table.to_csv(INPUTS / f"{name}.csv", index=False, float_format="%g")


if __name__ == "__main__":
    main()
