"""Servers on loopback for the sources to read from."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

TOKEN = "d2pat_0penSesame"
PASSWORD = "p@ss:w/rd#sesame"


@contextmanager
def serving(answer):
    """`answer(request)` gives a status, a body (bytes, or else JSON) and perhaps headers. None hangs up."""
    site = SimpleNamespace(asked=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            query = {name: values[-1] for name, values in parse_qs(url.query).items()}
            site.asked.append(request := SimpleNamespace(path=url.path, query=query, headers=self.headers))
            if (answered := answer(request)) is None:
                return
            status, body, *headers = answered
            self.send_response(status)
            for name, value in dict(*headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        site.url = f"http://127.0.0.1:{server.server_port}"
        try:
            yield site
        finally:
            server.shutdown()


def dhis2(rows, names, page_size=None):
    """Answers in the shape that DHIS2's developer guide gives for analytics. `rows` are [dx, pe, ou, value].

    With a `page_size` the reply is paged as that of event analytics is, in `metaData.pager`.
    """

    def answer(request):
        if request.headers["Authorization"] != f"ApiToken {TOKEN}":
            return 401, {"httpStatusCode": 401, "message": f"Bad token: {request.headers['Authorization']}"}
        if "dimension" not in request.query:
            return 409, {"httpStatusCode": 409, "message": "At least one dimension must be specified"}
        about, shown = {"items": {id_: {"name": name} for id_, name in names.items()}}, rows
        if page_size:
            page = int(request.query.get("page", 1))
            pages = -(-len(rows) // page_size)
            about["pager"] = {"page": page, "pageCount": pages, "total": len(rows), "pageSize": page_size}
            shown = rows[(page - 1) * page_size : page * page_size]
        headers = [{"name": name, "valueType": "TEXT", "meta": True} for name in ("dx", "pe", "ou")]
        headers.append({"name": "value", "valueType": "NUMBER", "meta": False})
        return 200, {"headers": headers, "metaData": about, "rows": shown, "width": 4, "height": len(shown)}

    return answer


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def postgresql():
    """A new database that asks for `PASSWORD`. Gives its host and port, and a function that runs SQL."""
    psycopg = pytest.importorskip("psycopg")
    folders = [*map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"))), os.environ["PATH"]]
    if not (initdb := shutil.which("initdb", path=os.pathsep.join(folders))):
        pytest.skip("PostgreSQL is not installed")
    user = "nobody" if os.geteuid() == 0 else None  # It will not run as root.
    with tempfile.TemporaryDirectory(prefix="epirelief-postgresql-") as folder:
        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
            shutil.chown(Path(folder, "password"), user)

        def run(program, *options):
            command = [Path(initdb).resolve().with_name(program), "-D", "data", *options]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        port = free_port()
        run(
            "initdb",
            "-U",
            "ann",
            "--pwfile=password",
            "-A",
            "scram-sha-256",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        )
        run("pg_ctl", "start", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F")
        try:
            login = {
                "host": "127.0.0.1",
                "port": port,
                "user": "ann",
                "password": PASSWORD,
                "dbname": "postgres",
            }
            with psycopg.connect(**login, autocommit=True) as connection:
                yield SimpleNamespace(host=f"127.0.0.1:{port}", execute=connection.execute)
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
