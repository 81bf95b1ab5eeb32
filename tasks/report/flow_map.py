"""The map: what travels between sites, and which sites run short."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from planner.network.problem.network import LAST_MILE
from planner.records import Floats
from tasks.report.canvas import BLUE, GREY, INK, NARROW, VERMILION, WIDE, Canvas, round_step
from tasks.report.lettering import Lettering, shortened
from tasks.report.names import LoadUnit, Names
from tasks.report.projection import Frame, located
from warehouse import Draft

_MOST_LANES = 40
_MOST_MARKS = 50
_PIXELS_A_LABEL = 18
_APART = 20
"""Pixels. Sites closer than this share a mark."""
_NEEDS = ["demand", "shortage", "today"]
_AROUND = [(9, 0), (-9, 0), (0, -14), (0, 14), (6, -12), (-6, -12), (6, 12), (-6, 12)]
_FURTHER = [(right, down) for down in (28, -28, 42, -42, 56, -56) for right in (0, 10, -10)]
"""Where a label goes, at the end of a line, if there is no room around its mark."""


@dataclass(frozen=True)
class FlowMap:
    wide: Markup
    narrow: Markup
    today: bool
    """False if nothing leaves today, and the arrows are the horizon's."""
    lanes: int
    lanes_drawn: int
    heaviest: float
    unit: str
    dotted: bool
    """Whether some sites are too many to have marks."""
    unlocated: int


def flow_map(plan: Draft, names: Names, areas: Names) -> FlowMap | None:
    sites = located(plan.inputs)
    if len(sites[["east", "north"]].drop_duplicates()) < 2:
        return None
    measure, shipments = LoadUnit.of(plan.inputs), plan.tables["shipments"]
    date = pd.Timestamp(plan.date)
    shipments = shipments[(shipments["mode"] != LAST_MILE) & (shipments["departs"] >= date)]
    leaving = shipments[shipments["departs"] == date]
    moves = leaving if len(leaving) else shipments
    lanes = (
        measure.loads(moves).groupby([moves["origin"], moves["destination"]]).sum().reset_index(name="load")
    )
    drawn = lanes[lanes["origin"].isin(sites.index) & lanes["destination"].isin(sites.index)]
    drawn = drawn.sort_values("load", ascending=False, kind="stable").head(_MOST_LANES)

    balances = plan.tables["balances"]
    balances = balances.assign(today=balances["shortage"].where(balances["date"] == date))
    totals = balances.groupby("site")[_NEEDS].sum()
    sites = sites.join(totals).assign(
        name=sites.index.map(names), area=sites["area"].map(areas, na_action="ignore")
    )
    sites["on_lane"] = sites.index.isin([*drawn["origin"], *drawn["destination"]])
    sites = sites.sort_values(["on_lane", "shortage", "demand"], ascending=False, kind="stable")
    sites["marked"] = sites["on_lane"] | (np.arange(len(sites)) < _MOST_MARKS)
    return FlowMap(
        _draw(sites, drawn, Frame.around(sites, WIDE)),
        _draw(sites, drawn, Frame.around(sites, NARROW)),
        today=len(leaving) > 0,
        lanes=len(lanes),
        lanes_drawn=len(drawn),
        heaviest=float(drawn["load"].max()),
        unit=measure.unit,
        dotted=not sites["marked"].all(),
        unlocated=len(plan.inputs["sites"]) - len(sites),
    )


def _draw(sites: pd.DataFrame, lanes: pd.DataFrame, frame: Frame) -> Markup:
    """`sites` come in the order in which they deserve a label."""
    canvas = Canvas(frame.width, frame.height)
    lettering = Lettering(canvas)
    sites = frame.placed(sites)
    marked, rest = sites[sites["marked"]], sites[~sites["marked"] & (sites["beyond_km"] == 0)]
    _dots(canvas, rest[rest["shortage"] == 0], GREY, 2.4)
    _dots(canvas, rest[rest["shortage"] > 0], VERMILION, 2.4)

    leaders = _leaders(marked)
    sharing = marked.groupby(leaders, sort=False)
    marks = sharing[["x", "y"]].first().join(sharing[_NEEDS].sum())
    lanes = lanes.assign(origin=lanes["origin"].map(leaders), destination=lanes["destination"].map(leaders))
    lettering.avoid(_arrows(canvas, lanes[lanes["origin"] != lanes["destination"]], marks))
    _marks(canvas, marks)

    _scale_bar(canvas, lettering, frame)
    for x, y in marks[["x", "y"]].to_numpy().tolist():
        lettering.reserve(x, y, 5, 5)
    for _, group in list(sharing)[: frame.width // _PIXELS_A_LABEL]:
        title, x, y = _title(group), group["x"].iloc[0], group["y"].iloc[0]
        if not lettering.place(title, x, y, _AROUND, "name") and (
            offset := lettering.place(title, x, y, _FURTHER, "name")
        ):
            canvas.lines([x, x + 0.8 * offset[0]], [y, y + 0.8 * offset[1]], INK, 0.5, beneath=True)
    return canvas.svg("Map of the sites, with an arrow for each lane in use")


def _leaders(sites: pd.DataFrame) -> "pd.Series[str]":
    """For each site, the one whose mark it shares."""
    spots: dict[str, complex] = {}
    leaders = []
    for site, spot in zip(sites.index, sites["x"] + 1j * sites["y"], strict=True):
        leader = next((other for other, there in spots.items() if abs(there - spot) < _APART), site)
        spots.setdefault(leader, spot)
        leaders.append(leader)
    return pd.Series(leaders, sites.index)


def _title(group: pd.DataFrame) -> str:
    title, areas = shortened(group["name"].iloc[0]), group["area"].dropna()
    if len(areas) > 1 and areas.nunique() == 1:
        title = f"{shortened(areas.iloc[0])} ({len(group)} sites)"
    elif len(group) > 1:
        title += f" +{len(group) - 1}"
    beyond = group["beyond_km"].iloc[0]
    return f"{title}, {beyond:,.0f} km further" if beyond else title


def _marks(canvas: Canvas, marks: pd.DataFrame) -> None:
    short = marks["shortage"] > 0
    _dots(canvas, marks, "white", 12)
    _dots(canvas, marks[~short], INK, 8.5)
    _dots(canvas, marks[marks["demand"] == 0], "white", 5)
    for fill, chosen in (VERMILION, marks["today"] > 0), ("white", ~(marks["today"] > 0)):
        x, y = marks[short & chosen][["x", "y"]].to_numpy().T
        canvas.polygons(np.add.outer(x, [-5, 0, 5, 0]), np.add.outer(y, [0, -5, 0, 5]), fill, edge=VERMILION)


def _dots(canvas: Canvas, spots: pd.DataFrame, colour: str, size: float) -> None:
    canvas.dots(spots["x"], spots["y"], colour, size)


def _arrows(canvas: Canvas, lanes: pd.DataFrame, marks: pd.DataFrame) -> Floats:
    """Each bends to its own side, so that a lane and its reverse stay apart. Returns points along them."""
    if lanes.empty:
        return np.empty((0, 2))
    loads = lanes.groupby(["origin", "destination"])["load"].sum()
    spots = marks["x"] + 1j * marks["y"]  # As complex numbers, times 1j is a quarter turn.
    start, end = (spots[loads.index.get_level_values(level)].to_numpy()[:, None] for level in (0, 1))
    widths = 0.8 + 4.2 * loads.to_numpy()[:, None] / (loads.max() or 1)
    length = abs(end - start)
    head = np.minimum(5 + 1.3 * widths, length / 2.5)

    def along(share: np.ndarray) -> np.ndarray:
        return np.asarray(start + (end - start) * (share + 0.3j * share * (1 - share)))

    shafts, tips = along(np.linspace(0, 1, 16) * (1 - (6 + head) / length)), along(1 - 6 / length)
    necks = shafts[:, -1:]
    heads = np.hstack([tips, necks + 0.5j * (tips - necks), necks - 0.5j * (tips - necks)])
    for shaft, width in zip(shafts, widths.ravel(), strict=True):
        canvas.lines(shaft.real, shaft.imag, BLUE, width, opacity=0.6)
    canvas.polygons(heads.real, heads.imag, BLUE)
    course = along(np.linspace(0, 1, 60)).ravel()
    return np.column_stack([course.real, course.imag])


def _scale_bar(canvas: Canvas, lettering: Lettering, frame: Frame) -> None:
    km = round_step(40 / frame.pixels_per_km)
    end, y = 10 + km * frame.pixels_per_km, frame.height - 10
    canvas.lines([10, 10, end, end], [y - 4, y, y, y - 4], INK, 0.8)
    lettering.reserve(end / 2, y, end / 2, 7)
    lettering.place(f"{km:,g} km", end, y - 1, [(5, 0)], "tick")
