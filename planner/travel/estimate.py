"""Chooses which sites to link, and estimates each link's time from its length."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from planner.dispatch.settings import DispatchSettings
from planner.records import Floats, Tables
from planner.travel.globe import Flags, Globe, Sites, has_coordinates, pairs
from planner.travel.settings import TravelSettings

MODE = "estimated road"
"""The mode of every estimated lane."""
TIERS = {"supplier": 0, "reserve": 1, "commercial": 1, "depot": 2, "hospital": 3}
"""Goods flow from low numbers to high ones."""
HARDLY_ANY = 0.1
"""Less than this share of the largest holding of an item does not make a site its source."""
NEIGHBOURS = 6
"""How many of its centre's other hospitals a hospital gets a road to."""


def estimate(
    inputs: Tables, travel: TravelSettings, shift: DispatchSettings, senders: Collection[str]
) -> Tables:
    """Rows to add to `roads` and `lanes`. They lead only to sites that nothing given supplies."""
    chart = _Chart(inputs, travel, senders)
    roads = _roads(chart, shift)
    on_rounds = chart.among(roads) & ~chart.centres
    lanes = _lanes(chart, chart.cut_off & ~on_rounds)
    km = chart.km(lanes)
    return {
        "roads": chart.named(roads).assign(minutes=chart.minutes(roads), estimated=True),
        "lanes": chart.named(lanes).assign(
            mode=MODE,
            hours=(km / travel.speed_kmh).round(2),
            cost_per_trip=(2 * km * travel.cost_per_km).round(2),
            capacity_kg=travel.capacity_kg,
            capacity_m3=travel.capacity_m3,
            cold=travel.cold,
        ),
    }


@dataclass(frozen=True)
class _Chart:
    """What the user has given, by each site's place in the sites table."""

    inputs: Tables
    travel: TravelSettings
    senders: Collection[str]

    @cached_property
    def sites(self) -> pd.DataFrame:
        return self.inputs["sites"].set_index("site")

    @cached_property
    def globe(self) -> Globe:
        return Globe(self.sites)

    @cached_property
    def tier(self) -> Sites:
        return np.asarray(self.sites["kind"].map(TIERS), np.intp)

    @cached_property
    def may_send(self) -> Flags:
        return self.sites["kind"].isin(self.senders).to_numpy()

    @cached_property
    def centres(self) -> Flags:
        return self.sites.index.isin(self.inputs["vehicles"]["site"])

    @cached_property
    def lanes(self) -> Sites:
        """The given lanes from sites that may send. A closed one counts, so that no estimate reopens it."""
        given = self.ends("lanes")
        return np.asarray(given[self.may_send[given[:, 0]]])

    @cached_property
    def cut_off(self) -> Flags:
        """The sites with coordinates that no given lane or road supplies."""
        _, district = connected_components(self.links(self.ends("roads")), directed=False)
        fleets = self.centres & self.may_send
        other_fleets = np.bincount(district, fleets)[district] - fleets
        supplied = (other_fleets > 0) & (self.tier == TIERS["hospital"])
        supplied[self.lanes[:, 1]] = True
        return np.asarray(has_coordinates(self.sites) & ~supplied)

    def ends(self, table: str) -> Sites:
        rows, number = self.inputs[table], self.sites.index.get_indexer
        return pairs(np.column_stack([number(pd.Index(rows[end])) for end in ("origin", "destination")]))

    def among(self, ends: Sites) -> Flags:
        return np.isin(np.arange(len(self.sites)), ends)

    def links(self, ends: Sites) -> "csr_array[np.float64]":
        """[destination, origin]"""
        return csr_array((np.ones(len(ends)), (ends[:, 1], ends[:, 0])), shape=(len(self.sites),) * 2)

    def units(self, table: str) -> Floats:
        """[site, item]: the largest quantity in the table."""
        most = self.inputs[table].groupby(["site", "item"])["quantity"].max().unstack()
        return (
            most.reindex(index=self.sites.index, columns=self.inputs["items"]["item"])
            .fillna(0)
            .to_numpy(float)
        )

    def km(self, ends: Sites) -> Floats:
        return self.globe.km(ends[:, 0], ends[:, 1]) * self.travel.detour_factor

    def minutes(self, ends: Sites) -> Floats:
        """Rounded up, so that no way round becomes quicker than the direct road."""
        return np.ceil(60 * self.km(ends) / self.travel.speed_kmh)

    def named(self, ends: Sites) -> pd.DataFrame:
        return pd.DataFrame(self.sites.index.to_numpy()[ends], columns=["origin", "destination"])


def _roads(chart: _Chart, shift: DispatchSettings) -> Sites:
    """Joins each hospital to its nearest centre, if that can serve it in a shift, and to its neighbours.

    No estimated road touches a given one, so none can become a short cut past it.
    """
    off_road = ~chart.among(chart.ends("roads"))
    centres = np.flatnonzero(chart.centres & chart.may_send & has_coordinates(chart.sites))
    waiting = chart.cut_off & off_road & ~chart.centres & (chart.tier == TIERS["hospital"])
    spokes = chart.globe.nearest(centres, np.flatnonzero(waiting))
    first = chart.inputs["vehicles"].groupby("site")["available_after_minutes"].min()
    joins = first.reindex(chart.sites.index).to_numpy()[spokes[:, 0]]
    in_time = joins + 2 * chart.minutes(spokes) + shift.stop_minutes <= shift.shift_minutes
    spokes = spokes[in_time & off_road[spokes[:, 0]]]
    districts = (spokes[spokes[:, 0] == centre, 1] for centre in centres)
    between = (np.sort(chart.globe.nearest(district, district, NEIGHBOURS + 1)) for district in districts)
    return pairs(spokes, *between)


def _lanes(chart: _Chart, waiting: Flags) -> Sites:
    """Links the waiting sites tier by tier, from the top, so that each can get every item."""
    holds = chart.units("stock") + chart.units("supply")
    able = chart.may_send & has_coordinates(chart.sites)
    lanes = pairs()
    for tier in range(1, max(TIERS.values()) + 1):
        sites = np.flatnonzero(waiting & (chart.tier == tier))
        offers = _passed_on(holds > 0, chart.links(pairs(chart.lanes, lanes))) & able[:, None]
        above = offers & (chart.tier < tier)[:, None]
        near = chart.globe.nearest(np.flatnonzero(above.any(axis=1)), sites, chart.travel.nearest_senders)
        brought = chart.links(near) @ above.astype(float) > 0
        found = [near]
        for item in range(holds.shape[1]):
            found.append(chart.globe.nearest(np.flatnonzero(above[:, item]), sites[~brought[sites, item]]))
        # Hospitals supply each other only with what no store has.
        items = ~above.any(axis=0) | (tier < TIERS["hospital"])
        stores = _main_stores(holds[:, items] * (able & (chart.tier <= tier))[:, None], chart.tier < tier)
        lanes = pairs(lanes, *found, chart.globe.nearest(stores, sites, len(stores)))
    return lanes


def _main_stores(holds: Floats, linked: Flags) -> Sites:
    """The few sites that hold what the linked ones hardly have, as a central store called a depot does."""
    chosen = linked.copy()
    for units in holds.T:
        if units[chosen].max(initial=0) < HARDLY_ANY * units.max():
            chosen[units.argmax()] = True
    return np.flatnonzero(chosen & ~linked)


def _passed_on(has: Flags, links: "csr_array[np.float64]") -> Flags:
    """[site, item]: what each site has, or can get along these links."""
    while (more := (links @ has.astype(float) > 0) & ~has).any():
        has = has | more
    return has
