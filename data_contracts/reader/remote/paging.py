"""Reads every page of a web API's reply. A reply that says it has more is never taken for the whole."""

from collections.abc import Callable, Iterator
from typing import Any

import httpx

from data_contracts.reader.records import search, stated_total
from data_contracts.reader.remote.address import Unreachable
from data_contracts.reader.remote.download import Reply
from data_contracts.source import Source
from planner.errors import Refused

MOST_PAGES = 10_000

_PAGER = "pager || metaData.pager || listGrid.pager || @"
_LINK = (
    'next || nextPage || next_page || "@odata.nextLink" || links.next.href || links.next || _links.next.href '
    "|| paging.next || pagination.next || meta.next || result._links.next"
)
_MORE = "has_more || hasMore || hasNext || has_next"
_HOW = "Give the source `next_page` and `page_parameter`, or ask for all rows in the address."


class Pages:
    """Follows one source from page to page."""

    def __init__(self, first: httpx.URL, source: Source) -> None:
        self._first, self._source = first, source
        self._seen: set[int] = set()
        self._rows = 0
        self.paged = False
        """Whether the server said anything of pages."""

    def after(self, reply: Reply, document: Any, rows: list[Any]) -> httpx.URL | None:
        """The address of the next page, if there is one."""
        if rows and (mark := hash(repr(rows))) in self._seen:
            raise Refused(f"The server gave the same page twice, so it does not page as expected. {_HOW}")
        if len(self._seen) >= MOST_PAGES:
            raise Refused(f"There are more than {MOST_PAGES:,} pages. Ask for larger ones in the address.")
        self._seen.add(mark if rows else len(self._seen))
        self._rows += len(rows)
        about = document if isinstance(document, dict) else {}
        following = next(self._ways(reply, about, len(rows)), None)
        total = stated_total(document)
        self.paged |= following is not None or total is not None
        if following and (rows or (total or 0) > self._rows):
            return following
        if rows and search(_MORE, about) is True:
            raise Refused(f"The reply says that there are more rows, but not where. {_HOW}")
        if total is not None and total > self._rows and self._is_whole_list():
            problem = f"says that there are {total:,} rows, and gave {self._rows:,}"
            if len(self._seen) > 1:
                raise Unreachable(f"The server {problem}. They may have changed meanwhile. Try again later.")
            raise Refused(f"The reply {problem}. {_HOW}")
        return None

    def _is_whole_list(self) -> bool:
        """A path that filters or flattens gives another number of rows than the server counts."""
        return "[" not in (self._source.records or "")

    def _ways(self, reply: Reply, about: dict[str, Any], rows: int) -> Iterator[httpx.URL]:
        source = self._source
        with_value: Callable[[str, Any], httpx.URL] = self._first.copy_set_param
        if source.next_page:
            if (value := search(source.next_page, about)) not in (None, "", False):
                yield (
                    with_value(source.page_parameter, value)
                    if source.page_parameter
                    else self._link(reply, value)
                )
            return
        if source.page_parameter:
            first = self._first.params.get(source.page_parameter, "1")
            counts_rows = any(word in source.page_parameter.lower() for word in ("offset", "skip", "start"))
            start = (
                int(first)
                if first.isdigit() and source.page_parameter in self._first.params
                else int(not counts_rows)
            )
            yield with_value(source.page_parameter, start + (self._rows if counts_rows else len(self._seen)))
            return
        # Numbers come before links, which a server behind a proxy often gets wrong.
        if page := _next_number(about, rows):
            yield with_value("page", page)
        if about.get("exceededTransferLimit") is True:  # ArcGIS
            yield with_value("resultOffset", int(self._first.params.get("resultOffset", 0)) + self._rows)
        if link := search(_LINK, about) or reply.next_link:
            yield self._link(reply, link)

    def _link(self, reply: Reply, link: object) -> httpx.URL:
        try:
            url = reply.url.join(link) if isinstance(link, str) and ("/" in link or "?" in link) else None
        except httpx.InvalidURL:
            url = None
        if url is None:
            raise Refused(f"The reply has a next page, but gives no address for it. {_HOW}")
        if url.host not in (self._first.host, reply.url.host):
            raise Refused(f"The reply's next page is on another server, which is not asked. {_HOW}")
        server = self._first if url.host == self._first.host else reply.url
        return server.copy_with(raw_path=url.raw_path)


def _next_number(about: dict[str, Any], rows: int) -> int | None:
    pager = search(_PAGER, about) or {}
    page, pages = pager.get("page"), search("pageCount || totalPages || total_pages", pager)
    if type(pager.get("number")) is int and type(pages) is int:  # Spring, as in OpenLMIS, counts from 0.
        return pager["number"] + 1 if pager["number"] + 1 < pages else None
    if type(page) is not int:
        return None
    if type(pages) is int and page > 0:
        return page + 1 if page < pages else None
    if "isLastPage" in pager:
        return None if pager["isLastPage"] else page + 1
    # DHIS2's tracker counts its pages only if asked to.
    return page + 1 if type(size := pager.get("pageSize")) is int and rows >= size else None
