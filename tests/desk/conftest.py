import asyncio
import shutil
from html.parser import HTMLParser

import httpx
import pytest

from epirelief.desk.app import application
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.daily import run_daily
from tasks.runs.decisions import recording

ADDRESS = "http://127.0.0.1:4201"
MARKUP = "<img src=x onerror=alert(1)>"
"""Part of a site's name, and so on nearly every page."""

_USE = {"clinic": 10, "camp": 20, "post": 5}
FILES = {
    "epirelief.toml": "[plan]\ndate = 2026-03-02\nhorizon_days = 4\n[compute]\nworkers = 1\n",
    "inputs/items.csv": "item,unit,weight_kg\nors,sachet,0.03\n",
    "inputs/sites.csv": "site,kind,name\nstore,reserve,Store\nclinic,hospital,Clinic\n"
    f"camp,hospital,Camp Évora\npost,hospital,Post {MARKUP}\n",
    "inputs/stock.csv": "site,item,quantity,date\nstore,ors,1000,2026-03-02\n"
    + "".join(f"{site},ors,0,2026-03-02\n" for site in _USE),
    "inputs/lanes.csv": "origin,destination,mode,hours,cost_per_trip,capacity_kg\n"
    + "".join(f"store,{site},road,2,50,1000\n" for site in _USE),
    "inputs/demand.csv": "date,site,item,quantity\n"
    + "".join(f"2026-03-0{day},{site},ors,{use}\n" for day in range(2, 8) for site, use in _USE.items()),
}


def write_workspace(folder):
    """A store with 1,000 sachets, and three empty sites that use 10, 20 and 5 a day."""
    (folder / "inputs").mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    return Request(folder)


@pytest.fixture(scope="session")
def planned_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    run_daily(request := write_workspace(folder / "workspace"), Runner())
    return request, shutil.copytree(request.workspace, folder / "copy")


@pytest.fixture
def planned(planned_once, monkeypatch):
    """The workspace with its first plan. Entries are spared validation, which `test_morning.py` has."""
    monkeypatch.setattr(recording, "new_faults", lambda *_: ())
    request, copy = planned_once
    shutil.rmtree(request.workspace)
    shutil.copytree(copy, request.workspace)
    return request


def client_of(app):
    """Calls the application in this process."""

    async def answer(request):
        response = await httpx.ASGITransport(app).handle_async_request(request)
        return httpx.Response(response.status_code, headers=response.headers, content=await response.aread())

    transport = httpx.MockTransport(lambda request: asyncio.run(answer(request)))
    return httpx.Client(transport=transport, base_url=ADDRESS, follow_redirects=True)


@pytest.fixture
def client(planned):
    return client_of(application(planned))


class _Forms(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.found.append((given.get("action"), {}))
        elif tag == "input" and given.get("type") == "hidden":
            self.found[-1][1][given["name"]] = given["value"]


def form(page, action, **fitting):
    """The hidden fields of the page's first form with that action and those values."""
    forms = [fields for to, fields in _Forms(page.text).found if to == action]
    return next(fields for fields in forms if fitting.items() <= fields.items())


def actions(request):
    return request.warehouse.journal().entries.drop_duplicates("entry")["action"].tolist()
