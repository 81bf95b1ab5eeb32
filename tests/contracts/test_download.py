"""Fetching a file from a web server."""

import datetime as dt
import gzip
import logging
import socket
import threading
import zlib
from email.utils import format_datetime

import pytest

from data_contracts import limits
from data_contracts.reader.remote import download
from data_contracts.workspace import Unreachable
from tests.contracts.servers import TOKEN, serving

TEXT = b"site,item,quantity\nhub,masks,7\ncoast,masks,8\n"
BODY = gzip.compress(TEXT)
WHOLE, HANG_UP = (200, BODY), None


@pytest.fixture
def served(workspace, site):
    """Makes a workspace whose stock comes from a server that gives these answers in turn."""
    answers = []

    def make(*more, settings=""):
        answers.extend((answer, b"") if isinstance(answer, int) else answer for answer in more)
        url = site(lambda _: answers.pop(0)).url.replace("//", "//ann:secret@")
        path = f"{url}/a/stock%20now.csv.gz?key=secret"
        return workspace(f"[sources.stock]\npath = '{path}'\n{settings}", stock=None)

    yield make
    assert not answers


def test_passing_failures_are_retried_and_the_bytes_kept(served):
    reading = served(503, HANG_UP, (302, b"", {"Location": "/moved"}), WHOLE).read()
    assert reading.tables["stock"]["quantity"].tolist() == [7, 8]
    assert reading.downloads == {"stock-stock_now.csv.gz": BODY}


@pytest.mark.parametrize("last", [202, 429, HANG_UP])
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
    reading = served(WHOLE).read()
    assert not reading.downloads
    assert any(fault.place.startswith("http") and "limit" in fault.problem for fault in reading.faults)


@pytest.mark.parametrize(
    ("body", "encoding"),
    [(gzip.compress(TEXT[:31]) + gzip.compress(TEXT[31:]), "gzip"), (zlib.compress(TEXT), "deflate")],
    ids=["two members", "deflate"],
)
def test_a_packed_reply_is_read_whole(served, body, encoding):
    assert served((200, body, {"Content-Encoding": encoding})).table("stock")["quantity"].tolist() == [7, 8]


@pytest.mark.parametrize(("encoding", "bits"), [("gzip", 31), ("deflate", 15)])
def test_a_reply_that_is_cut_short_at_the_end_of_a_row_is_no_shorter_file(served, encoding, bits):
    packer = zlib.compressobj(wbits=bits)
    cut = 200, packer.compress(TEXT[:31]) + packer.flush(zlib.Z_SYNC_FLUSH), {"Content-Encoding": encoding}
    with pytest.raises(Unreachable, match="cut short"):
        served(cut, cut, cut).read()


def test_the_server_says_how_long_to_wait(served, pauses):
    soon = format_datetime(dt.datetime.now(dt.UTC) + dt.timedelta(seconds=200), usegmt=True)
    made = served((429, b"", {"Retry-After": "17"}), (202, b"", {"Retry-After": soon}), WHOLE)
    assert len(made.table("stock")) == 2
    assert pauses[0] == 17 and download.PAUSES_SECONDS[1] < pauses[1] <= 200


def test_a_server_that_asks_for_an_hour_is_not_asked_again(served, pauses):
    with pytest.raises(Unreachable, match="in 3,600 seconds"):
        served((503, b"", {"Retry-After": "3600"})).read()
    assert not pauses


def test_headers_do_not_follow_a_redirect_to_another_server(workspace, site, monkeypatch, caplog):
    monkeypatch.setenv("KEY", TOKEN)
    caplog.set_level(logging.INFO)
    other = site(lambda _: WHOLE)
    ours = site(lambda asked: (302, b"", {"Location": other.url if asked.path == "/moved" else "/moved"}))
    made = workspace(
        f"sources.stock = {{ path = '{ours.url}/?k=${{KEY}}', headers.X-Key = '${{KEY}}' }}", stock=None
    )
    assert len(made.table("stock")) == 2
    assert [asked.headers["X-Key"] for asked in ours.asked + other.asked] == [TOKEN, TOKEN, None]
    assert "HTTP Request" in caplog.text and TOKEN not in caplog.text


def test_a_socks_proxy_in_the_environment_is_used(workspace, monkeypatch):
    def proxy(listener):
        with listener.accept()[0] as client:
            for reply in b"\5\0", b"\5\0\0\1\0\0\0\0\0\0", b"HTTP/1.0 200 OK\r\n\r\n" + TEXT:
                client.recv(4096)
                client.sendall(reply)

    with socket.create_server(("127.0.0.1", 0)) as listener, serving(lambda _: (404, b"")) as behind:
        threading.Thread(target=proxy, args=[listener], daemon=True).start()
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.setenv("http_proxy", f"socks5://127.0.0.1:{listener.getsockname()[1]}")
        made = workspace(f"sources.stock.path = '{behind.url}'", stock=None)
        assert len(made.table("stock")) == 2
        monkeypatch.setenv("http_proxy", f"socks4://127.0.0.1:{listener.getsockname()[1]}")
        assert "socks5://" in made.read_faults()
