"""Serves each version's report and driver sheets on loopback, since a web page may not link to a file."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from flows.server import LOOPBACK
from planner.errors import Refused
from warehouse import Warehouse


@contextmanager
def serving_reports(warehouse: Warehouse, port: int) -> Iterator[str]:
    """Answers URL/VERSION/NAME, where VERSION may also be a plan date or `current`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            version, _, name = unquote(urlsplit(self.path).path).lstrip("/").partition("/")
            if self.headers.get("Host", "").partition(":")[0] not in (LOOPBACK, "localhost"):
                return self.send_error(HTTPStatus.FORBIDDEN)
            try:
                page = warehouse.file(
                    warehouse.resolve(version or "current"), name or "report.html"
                ).read_bytes()
            except Refused as refusal:
                return self.send_error(HTTPStatus.NOT_FOUND, explain=str(refusal))
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            self.wfile.write(page)
            return None

        def log_message(self, *_: object) -> None:
            """Requests would drown the worker's log."""

    with ThreadingHTTPServer((LOOPBACK, port), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{port}"
        finally:
            server.shutdown()
