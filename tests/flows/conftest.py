import atexit
import os
import shutil
import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module
from types import SimpleNamespace

import pytest

from epirelief.cli import main
from flows import LOGGERS
from tests.flows import workspaces

# Before Prefect is imported: tests must never find the developer's own profile, database or server.
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="epirelief-prefect-")
atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)
for name in list(os.environ):
    if name.startswith(("PREFECT_API_", "PREFECT_PROFILE", "PREFECT_SERVER_DATABASE_")):
        del os.environ[name]


@pytest.fixture
def workspace(tmp_path):
    return workspaces.make(tmp_path / workspaces.FOLDER)


@pytest.fixture
def epirelief(capsys, monkeypatch):
    """Runs a command in this process, checks its exit status, and returns what it printed."""
    import_module("great_expectations")  # Or each direct command would start a process to load it.

    def run(*args, status=0):
        monkeypatch.setattr(sys, "argv", ["epirelief", *map(str, args)])
        try:
            with pytest.raises(SystemExit) as ended:
                main()
        finally:
            for log in LOGGERS:
                log.handlers, log.propagate = [], True
        out, err = capsys.readouterr()
        assert ended.value.code == status, out + err
        assert "Traceback" not in out + err
        return out + err

    return run


@pytest.fixture
def web():
    """A server that keeps what is posted to it, and gives each GET the next (status, body) of `answers`."""
    site = SimpleNamespace(posted=[], asked=[], answers=[], status=200)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.asked.append(self.path)
            self.answer(*site.answers.pop(0))

        def do_POST(self):
            site.posted.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.answer(site.status, b"")

        def answer(self, status, body):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        site.url = f"http://127.0.0.1:{server.server_port}"
        yield site
        server.shutdown()
