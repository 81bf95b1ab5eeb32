"""Reads a table from a web server: a file, or the pages of an API's reply."""

from dataclasses import replace

import httpx

from data_contracts import limits
from data_contracts.reader.formats import json_in, read_grid
from data_contracts.reader.grid import Grid, HeaderScore
from data_contracts.reader.packing import unpacked
from data_contracts.reader.records import as_grid, records
from data_contracts.reader.remote.address import stored_name
from data_contracts.reader.remote.download import web_server
from data_contracts.reader.remote.paging import Pages
from data_contracts.secrets import Secrets
from data_contracts.source import Source
from planner.errors import Refused

_USUAL_PAGE_SIZES = (1_000, 2_000, 10_000, 50_000)


def read_web(
    table: str, source: Source, score: HeaderScore, secrets: Secrets, kept: dict[str, bytes]
) -> Grid:
    """Adds the replies to `kept`, without any secret that they repeat."""
    assert source.path
    page = size = 0
    with web_server(source, secrets) as server:
        pages = Pages(server.url, source)
        url: httpx.URL | None = server.url
        while url:
            reply, page = server.get(url), page + 1
            data = unpacked(reply.body)
            limits.check_bytes(size := size + len(data))
            hidden = secrets.hidden_in(data)
            kept[stored_name(table, source.path, page)] = reply.body if hidden == data else hidden
            if (document := json_in(data, source.encoding)) is None:
                grid = read_grid(data, table, source, score)
                if page > 1 or reply.next_link or source.page_parameter:
                    raise Refused("Only JSON is read page by page. Ask for JSON, or for all rows at once.")
                return _with_doubt(grid)
            url = pages.take(reply, document, records(document, source.records, score))
    return as_grid(pages.rows) if pages.paged else _with_doubt(as_grid(pages.rows))


def _with_doubt(grid: Grid) -> Grid:
    """Some servers stop at their limit without a word."""
    if (rows := len(grid.cells) - 1) not in _USUAL_PAGE_SIZES:
        return grid
    doubt = (
        f"there are exactly {rows:,} rows, which may be the server's limit. "
        "Ask for more in the address, or give `page_parameter`."
    )
    return replace(grid, may_be_cut_short=doubt)
