"""The works that a person waits for, each beside the release. Name rows to run only those."""

import itertools
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import httpx

from benchmarks import release
from benchmarks.commands import EPIRELIEF, Command, Cost, chosen, direct, measure, memory
from warehouse import Warehouse

Row = tuple[str, Cost, Cost, float]
"""The work, what it costs now and in the release, and the most that the ratio of their times should be."""

SHARED = Path(os.environ.get("EPIRELIEF_SHARED", "")).resolve()
HUBEI, HUBEI_DATE = SHARED / "cases" / "hubei", "2020-02-14"
_HUBEI_RUN = "run", HUBEI, "--date", HUBEI_DATE
_REPLAYED, _REPLAY_DAYS = ("--from", "2020-02-08", "--to", "2020-02-21"), 14
_TWO_SITES = {
    "sites": "site,kind\nstore,reserve\nward,hospital",
    "items": "item,weight_kg\nmasks,1",
    "stock": "site,item,quantity\nstore,masks,100\nward,masks,20",
    "lanes": "origin,destination,mode,hours,cost_per_trip,capacity_kg\nstore,ward,road,1,100,1000",
    "demand": "date,site,item,quantity"
    + "".join(f"\n2020-03-{day:02},ward,masks,10" for day in range(1, 15)),
}


def in_turns(work: Callable[[Command], Cost], times: int = 1) -> tuple[Cost, Cost]:
    """Today's code and the release take turns, and each is given its middle time."""
    costs = [(work(EPIRELIEF), work(release.installed())) for _ in range(times)]
    now, before = (sorted(side)[times // 2] for side in zip(*costs, strict=True))
    return now, before


def two_sites() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "epirelief.toml").write_text("[plan]\ndate = 2020-03-01\n")
        Path(folder, "inputs").mkdir()
        for name, rows in _TWO_SITES.items():
            Path(folder, "inputs", f"{name}.csv").write_text(rows)
        yield "A two-site plan", *in_turns(lambda command: direct(command, "run", folder), 3), 0.6


def hubei() -> Iterator[Row]:
    yield f"Hubei, {HUBEI_DATE}", *in_turns(lambda command: direct(command, *_HUBEI_RUN), 3), 0.8


def us_counties() -> Iterator[Row]:
    arguments = "run", SHARED / "cases" / "us_counties", "--date", "2020-06-25"
    yield "US counties, 2020-06-25", *in_turns(lambda command: direct(command, *arguments), 3), 0.6


def replay() -> Iterator[Row]:
    """The default policy is replayed, and a plan with perfect foresight is made beside it."""

    def a_day(command: Command) -> Cost:
        cost = direct(command, "replay", HUBEI, *_REPLAYED, "--policy", "balanced")
        return Cost(cost.seconds / _REPLAY_DAYS, cost.gib)

    yield f"A day of a {_REPLAY_DAYS}-day Hubei replay", *in_turns(a_day), 0.6


def desk() -> Iterator[Row]:
    """The release has no desk, so its whole run stands beside. Each is given the middle of three times."""
    turns = [(*_at_the_desk(), direct(release.installed(), *_HUBEI_RUN)) for _ in range(3)]
    rejection, approval, before = (sorted(costs)[1] for costs in zip(*turns, strict=True))
    yield "Replanning Hubei at the desk: a rejection", rejection, before, 0.25
    yield "Replanning Hubei at the desk: then an approval", approval, before, 0.25


def _at_the_desk() -> Iterator[Cost]:
    """The morning's plan is made by the command."""
    with tempfile.TemporaryDirectory() as folder:
        # A decision writes to the workspace, whose settings name files beside it.
        workspace = shutil.copytree(HUBEI, Path(folder, "cases", "hubei"), copy_function=shutil.copyfile)
        Path(folder, "data").symlink_to(SHARED / "data")
        where = workspace, "--set", f"plan.date={HUBEI_DATE}"
        measure(*EPIRELIEF, "run", *where, "--direct")
        command = [*EPIRELIEF, "desk", *where, "--port", "0"]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                [address] = re.findall(r"http\S+", server.stdout.readline())
                with httpx.Client(base_url=address, timeout=60, trust_env=False) as browser:
                    for verdict in "reject", "approve":
                        yield Cost(_replanning(browser, workspace, verdict), memory(server.pid) / 2**30)
            finally:
                server.terminate()


def _replanning(browser: httpx.Client, workspace: Path, verdict: str) -> float:
    """Decides the plan's first line that is open, and times the wait for the next plan."""
    warehouse = Warehouse(workspace / "warehouse")
    before = warehouse.last_run()
    browser.get("/")
    time.sleep(10)  # The officer reads the plan.
    for line in range(1, 10):
        form = {"version": "current", "lines": line, "verdict": verdict}
        if "decided already" not in browser.post("/decide", data=form, follow_redirects=True).text:
            break
    started, ticks = time.perf_counter(), itertools.count()
    browser.post("/replan")
    # The page asks for progress five times a second. More often would slow the desk, so watch its note.
    while warehouse.last_run() == before and (next(ticks) % 10 or browser.get("/progress").json()):
        time.sleep(0.02)
    seconds, after = time.perf_counter() - started, warehouse.last_run()
    if after.version in (None, before.version):
        raise SystemExit(f"The desk published no new plan. {' '.join(after.faults)}")
    return seconds


def main() -> None:
    works = {work.__name__: work for work in (two_sites, hubei, us_counties, replay, desk)}
    names = chosen(list(works))
    print(f"| Work | Seconds | GiB | {release.COMMIT}: seconds | GiB | Ratio | Target |\n{'|---' * 7}|")
    for name in names:
        if name != "two_sites" and not HUBEI.exists():
            print(f"| {name} needs the real data that EPIRELIEF_SHARED names {'| ' * 6}|")
            continue
        for work, now, before, target in works[name]():
            ratio = now.seconds / before.seconds
            costs = " | ".join(f"{cost.seconds:.1f} | {cost.gib:.2f}" for cost in (now, before))
            print(f"| {work} | {costs} | {ratio:.2f} | {target}{', missed' * (ratio > target)} |", flush=True)


if __name__ == "__main__":
    main()
