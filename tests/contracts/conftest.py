import itertools
import textwrap
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from data_contracts.reader.remote import download
from data_contracts.validation import validate
from data_contracts.workspace import load_settings, read_inputs
from planner.errors import Refused
from tests.contracts.servers import serving

SOUND = {
    "areas.csv": """
        area,name,population,aliases
        06037,Los Angeles,10000000,LA|洛杉矶
        NA,Namibia,2500000,
        """,
    "cases.csv": "date,area,new_cases\n2020-03-01,06037,5\n2020-03-01,NA,1",
    "items.csv": "item,weight_kg,per_diagnosed\nmasks,10,1",
    "sites.csv": "site,kind,area\nhub,reserve,\ncoast,depot,06037\ndesert,depot,NA",
    "lanes.csv": "origin,destination,mode,hours\nhub,coast,road,2\nhub,desert,road,3",
    "stock.csv": "site,item,quantity\nhub,masks,100",
}


class Workspace:
    def __init__(self, folder):
        self.folder = folder

    def read(self):
        return read_inputs(self.folder, load_settings(self.folder))

    def table(self, name):
        reading = self.read()
        assert not reading.faults
        return reading.tables[name]

    def checks(self):
        return {check.check: check for check in validate(self.read(), load_settings(self.folder))}

    def read_faults(self):
        """What the reader alone finds, which is quick."""
        return "\n".join(f"{fault.place}: {fault.problem}" for fault in self.read().faults)

    def faults(self):
        """The lines of the refusal."""
        with pytest.raises(Refused) as refused:
            self.checks()
        return str(refused.value).splitlines()[1:]


@pytest.fixture
def workspace(tmp_path):
    """Makes a small sound workspace. A table or file that is given replaces its own; None removes it."""
    numbers = itertools.count()

    def make(settings="", files=None, **tables):
        folder = tmp_path / f"it's [{next(numbers)}] 工作区"
        (folder / "inputs").mkdir(parents=True)
        (folder / "epirelief.toml").write_text(textwrap.dedent(settings), "utf-8")
        contents = SOUND | {f"{name}.csv": text for name, text in tables.items()} | (files or {})
        for name, content in contents.items():
            if isinstance(content, str):
                content = textwrap.dedent(content).strip().encode()
            if content is not None:
                (folder / "inputs" / name).write_bytes(content)
        return Workspace(folder)

    return make


@pytest.fixture
def pauses(monkeypatch):
    """The seconds that downloads would have waited."""
    waited = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waited.append, monotonic=time.monotonic))
    return waited


@pytest.fixture
def site(pauses, monkeypatch):
    """Starts a web server that answers as the given function does."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ExitStack() as stack:
        yield lambda answer: stack.enter_context(serving(answer))
