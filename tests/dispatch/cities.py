"""Days to dispatch, and a dispatch that is always audited."""

import datetime as dt
from dataclasses import replace
from random import Random

import pandas as pd
import pytest

from data_contracts.settings import Settings
from tasks.audit.rounds import faults
from tasks.day import Day
from tasks.last_mile.rounds import dispatch
from tasks.last_mile.routes import build_catalogue
from tests.builders import input_tables

DATE = dt.date(2020, 1, 25)
HOSPITALS = ("jinyintan", "pulmonary", "renmin", "union", "tongji")
WUHAN_ROADS = """
    origin,destination,minutes
    airport,station,40
    airport,jinyintan,19
    airport,pulmonary,27
    airport,union,39
    airport,tongji,40
    station,jinyintan,25
    station,pulmonary,22
    station,renmin,23
    station,union,36
    jinyintan,pulmonary,14
    jinyintan,renmin,37
    jinyintan,union,27
    jinyintan,tongji,26
    pulmonary,renmin,32
    pulmonary,union,15
    pulmonary,tongji,16
    renmin,union,32
    renmin,tongji,41
    union,tongji,15
"""


def city(roads, vehicles, items="box,1,1", gap=0.0, **dispatch_settings):
    """Rows are separated by semicolons, and may end early. Sites that have no vehicle are hospitals."""

    def csv(header, rows):
        return rows if "\n" in rows else "\n".join([header, *(row.strip() for row in rows.split(";"))])

    inputs = input_tables(
        roads=csv("origin,destination,minutes", roads),
        vehicles=csv("vehicle,site,capacity_kg,available_after_minutes,capacity_m3,cold", vehicles),
        items=csv("item,weight_kg,pack_size,volume_m3,cold", items),
    )
    sites = sorted({*inputs["roads"]["origin"], *inputs["roads"]["destination"]})
    kinds = [f"{site},{'depot' if site in {*inputs['vehicles']['site']} else 'hospital'}" for site in sites]
    inputs["sites"] = input_tables(sites="\n".join(["site,kind", *kinds]))["sites"]
    return Day(DATE, Settings(plan={"gap": gap}, dispatch=dispatch_settings), inputs)


def deliveries(*rows):
    """Each row is origin, destination, item, quantity and perhaps pinned."""
    columns = ["origin", "destination", "item", "quantity", "pinned"]
    return pd.DataFrame([(*row, False)[:5] for row in rows], columns=columns).astype({"quantity": float})


def wuhan(v4_joins=90, **dispatch_settings):
    """The case of Liu, Bai and Wu (2021), with a needlessly poor choice of who serves whom."""
    vehicles = f"V1,airport,30000,0; V2,airport,20000,60; V3,station,25000,0; V4,station,50000,{v4_joins}"
    owed = deliveries(
        ("airport", "renmin", "supplies", 40),
        ("airport", "union", "supplies", 30),
        ("airport", "tongji", "supplies", 30),
        ("airport", "pulmonary", "supplies", 10),
        ("station", "pulmonary", "supplies", 40),
        ("station", "jinyintan", "supplies", 60),
    )
    return city(WUHAN_ROADS, vehicles, "supplies,1000,1", **dispatch_settings), owed


def published(day, output):
    shipments = output.value.deliveries.assign(mode="last_mile", departs=pd.Timestamp(day.date))
    return {**output.tables, "shipments": shipments}


def run(day, owed, under_way=None, **options):
    """Dispatches, and makes sure that the audit passes and that no site's totals have changed."""
    output = dispatch(day, owed, build_catalogue(day.inputs, day.settings), under_way, **options)
    assert list(faults(day, published(day, output))) == []
    after = pd.concat([output.value.deliveries, output.value.undelivered])
    for end in "origin", "destination":
        assert totals(after, end) == pytest.approx(totals(owed, end))
    return output


def totals(rows, *by):
    return rows[rows["quantity"] > 0].groupby([*by, "item"])["quantity"].sum().to_dict()


def random_city(seed, hospitals, rows, most_packs, **settings):
    """Two centres, with one-way times, late joiners, weightless and heavy packs, and pinned rows."""
    random = Random(seed)
    sites = ["a", "b", *(f"h{n}" for n in range(hospitals))]
    links = {(site, random.choice(sites[:n])) for n, site in enumerate(sites) if n}
    links |= {tuple(random.sample(sites, 2)) for _ in sites}
    step = random.choice([1, 0.7])
    roads = ";".join(f"{x},{y},{random.randint(0, 20) * step}" for x, y in sorted(links))
    fleet = [("a", random.randint(7, 12)), ("b", random.randint(7, 12)), ("a", random.randint(3, 14))]
    vehicles = ";".join(f"V{n},{c},{kg},{random.choice([0, 0, 15, 70])}" for n, (c, kg) in enumerate(fleet))
    sizes = {"drum": 1, "crate": 2, "leaflet": 1}
    items = f"drum,{random.randint(4, 7)},1; crate,{random.choice([1, 1.5, 2.5])},2; leaflet,0,1"
    owed = []
    for item in random.choices(list(sizes), [4, 3, 1], k=rows):
        quantity = sizes[item] * random.randint(1, most_packs)
        owed.append((random.choice("ab"), random.choice(sites[2:]), item, quantity, random.random() < 0.2))
    settings.setdefault("stop_minutes", random.choice([0, 4]))
    return city(roads, vehicles, items, **settings), deliveries(*owed)


def with_volume_and_cold(seed, day):
    """A `random_city` in which volume binds about as often as weight. Each centre can carry every pack."""
    random = Random(seed)
    items, vehicles = day.inputs["items"], day.inputs["vehicles"]
    items = items.assign(
        volume_m3=[random.choice([0, 0.1, 0.3]), random.choice([0.15, 0.3]), random.choice([0.25, 0.6])],
        cold=[random.random() < 0.4 for _ in range(3)],
    )
    vehicles = vehicles.assign(
        capacity_m3=[
            random.choice([0.6, 0.9, 1.0, None]),
            random.choice([0.6, 1.2]),
            random.choice([0.3, 2]),
        ],
        cold=[True, True, random.random() < 0.2],
    )
    return replace(day, inputs={**day.inputs, "items": items, "vehicles": vehicles})
