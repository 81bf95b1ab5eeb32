import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from data_contracts import limits
from data_contracts.reader.remote import download
from data_contracts.workspace import Unreachable

BODY = gzip.compress(b"site,item,quantity\nhub,masks,7\n")
HANG_UP = None


@pytest.fixture
def served(workspace, monkeypatch):
    """Makes a workspace whose stock comes from a loopback server that gives these answers in turn."""
    monkeypatch.setattr(download, "PAUSES_SECONDS", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    answers = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if (status := answers.pop(0)) is not HANG_UP:
                self.send_response(status)
                self.send_header("Location", "/moved")
                self.end_headers()
                self.wfile.write(BODY)

        def log_message(self, *_):
            pass

    def make(*statuses):
        answers.extend(statuses)
        url = f"http://ann:secret@127.0.0.1:{server.server_port}/a/stock%20now.csv.gz?key=secret"
        return workspace(f"sources.stock.path = '{url}'", stock=None)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield make
        server.shutdown()
    assert not answers


def test_passing_failures_are_retried_and_the_bytes_kept(served):
    reading = served(503, HANG_UP, 302, 200).read()
    assert reading.tables["stock"]["quantity"].tolist() == [7]
    assert reading.downloads == {"stock-stock_now.csv.gz": BODY}


@pytest.mark.parametrize("last", [429, HANG_UP])
def test_a_server_that_stays_down_is_left_to_the_flows_retries(served, last):
    with pytest.raises(Unreachable, match=r"127\.0\.0\.1") as raised:
        served(500, 500, last).read()
    assert "secret" not in str(raised.value)


def test_a_missing_file_is_the_users_to_mend(served):
    faults = served(404).read_faults()
    assert "404 Not Found" in faults
    assert "secret" not in faults


def test_a_download_stops_at_the_size_limit(served, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", len(BODY) - 1)
    reading = served(200).read()
    assert not reading.downloads
    assert any(fault.place.startswith("http") and "limit" in fault.problem for fault in reading.faults)
