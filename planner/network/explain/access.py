"""Why an item cannot be sent to a site at all."""

from functools import cache, cached_property
from math import inf

import pandas as pd

from planner.dispatch.roads import shortest_minutes
from planner.dispatch.settings import DispatchSettings
from planner.network.problem.network import Network
from planner.records import Tables


class Access:
    def __init__(self, network: Network, inputs: Tables, shift: DispatchSettings) -> None:
        self._network, self._inputs, self._shift = network, inputs, shift
        self.why_cut_off = cache(self._why_cut_off)

    def _why_cut_off(self, site: int, item: int) -> str:
        name, items, shift = self._network.sites.names[site], self._network.items, self._shift.shift_minutes
        lanes = self._open_lanes[self._open_lanes["destination"] == name]
        centre, minutes = self._shortest_round(site)
        if lanes.empty and shift < minutes < inf:
            return (
                f"The round from {centre} and back takes {minutes:,.0f} minutes, which is longer than the "
                f"shift of {shift:,.0f}. Lengthen dispatch.shift_minutes, or add a lane."
            )
        vehicles = self._inputs["vehicles"]
        ways = pd.concat([lanes, vehicles[(vehicles["site"] == centre) & (minutes <= shift)]])
        if len(ways) and items.cold[item] and not ways["cold"].any():
            return "It must travel cold, and no cold lane or vehicle reaches this site."
        ways = ways[ways["cold"]] if items.cold[item] else ways
        pack = items.pack_size[item]
        too_small = (ways["capacity_kg"] < items.weight_kg[item] * pack) | (
            ways["capacity_m3"] < items.volume_m3[item] * pack
        )
        if len(ways) and too_small.all():
            return (
                f"A pack of {pack:,.10g} is too heavy or too large for every vehicle that reaches this site."
            )
        return "No open lane or road reaches this site in time."

    @cached_property
    def _open_lanes(self) -> pd.DataFrame:
        lanes, sites = self._inputs["lanes"], self._inputs["sites"]
        senders = sites["site"][sites["kind"].isin(self._network.rules.senders)]
        return lanes[lanes["item"].isna() & (lanes["trips_per_day"] != 0) & lanes["origin"].isin(senders)]

    @cached_property
    def _minutes(self) -> pd.DataFrame:
        return shortest_minutes(self._inputs["roads"])

    def _shortest_round(self, site: int) -> tuple[str, float]:
        name, minutes = self._network.sites.names[site], self._minutes
        if name not in minutes.index or self._inputs["sites"]["kind"].iloc[site] != "hospital":
            return "", inf
        both_ways = (minutes[name] + minutes.T[name] + self._shift.stop_minutes).drop(name)
        rounds = both_ways[both_ways.index.isin(self._inputs["vehicles"]["site"])]
        return (str(rounds.idxmin()), float(rounds.min())) if len(rounds) else ("", inf)
