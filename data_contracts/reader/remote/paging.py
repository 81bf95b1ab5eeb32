"""Reads every page of a web API's reply. A reply that says it has more is never taken for the whole."""

from collections.abc import Callable, Iterator
from typing import Any

import httpx

from data_contracts import limits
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
_MORE = "has_more || hasMore || hasNext || has_next || nextPageToken || next_cursor || nextCursor"
_HOW = "Give the source `next_page` and `page_parameter`, or ask for all rows in the address."


class Pages:
    """Follows one source from page to page."""

    def __init__(self, first: httpx.URL, source: Source) -> None:
        self._first, self._source = first, source
        self._seen: set[int] = set()
        self._read = 0
        self._counts_from_0 = False
        self.rows: list[Any] = []
        self.paged = False
        """Whether the server said anything of pages."""

    def take(self, reply: Reply, document: Any, rows: list[Any]) -> httpx.URL | None:
        """Adds a page's rows, and gives the address of the next page if there is one."""
        self._read += 1
        if self._read > MOST_PAGES:
            raise Refused(f"There are more than {MOST_PAGES:,} pages. Ask for larger ones in the address.")
        if rows and (mark := hash(repr(rows))) in self._seen:
            first_again = self._read == 2 and reply.url.params.get(self._source.page_parameter or "") == "1"
            if not first_again:
                raise Refused(f"The server gave the same page twice, so it does not page as expected. {_HOW}")
        elif rows:
            self._seen.add(mark)
            self.rows += rows
            limits.check_shape(len(self.rows))
        about = document if isinstance(document, dict) else {}
        self._counts_from_0 |= about.get("page") == 0
        following = next(self._ways(reply, about, len(rows)), None)
        total = stated_total(document)
        self.paged |= following is not None or total is not None
        if following and rows:
            return following
        if rows and not self._source.next_page and search(_MORE, about):
            raise Refused(f"The reply says that there are more rows, but not where. {_HOW}")
        if total is not None and total > len(self.rows) and self._is_whole_list():
            problem = f"says that there are {total:,} rows, and gave {len(self.rows):,}"
            if self._read > 1:
                raise Unreachable(f"The server {problem}. They may have changed meanwhile. Try again later.")
            raise Refused(f"The reply {problem}. {_HOW}")
        return None

    def _is_whole_list(self) -> bool:
        """A path that filters, or goes into inner lists, gives other rows than the server counts."""
        path = self._source.records or ""
        return "[?" not in path and path.count("[") <= 1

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
            yield with_value(source.page_parameter, self._counted(source.page_parameter))
            return
        # Numbers come before links, which a server behind a proxy often gets wrong.
        if page := _next_number(about, rows, self._counts_from_0):
            yield with_value("page", page)
        if about.get("exceededTransferLimit") is True:  # ArcGIS
            yield with_value("resultOffset", int(self._first.params.get("resultOffset", 0)) + len(self.rows))
        if link := search(_LINK, about) or reply.next_link:
            yield self._link(reply, link)

    def _counted(self, parameter: str) -> int:
        """Unless the address gives the first page's number, it may be 0 or 1, so page 1 is asked for next."""
        given = self._first.params.get(parameter, "")
        if any(word in parameter.lower() for word in ("offset", "skip", "start")):
            return (int(given) if given.isdigit() else 0) + len(self.rows)
        return (int(given) if given.isdigit() else 0) + self._read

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


def _next_number(about: dict[str, Any], rows: int, from_0: bool) -> int | None:
    pager = search(_PAGER, about) or {}
    page, pages = pager.get("page"), search("pageCount || totalPages || total_pages", pager)
    if type(pager.get("number")) is int and type(pages) is int:  # Spring, as in OpenLMIS, counts from 0.
        return pager["number"] + 1 if pager["number"] + 1 < pages else None
    if type(page) is not int:
        return None
    if type(pages) is int:
        return page + 1 if page + from_0 < pages else None
    if "isLastPage" in pager:
        return None if pager["isLastPage"] else page + 1
    # DHIS2's tracker counts its pages only if asked to.
    return page + 1 if type(size := pager.get("pageSize")) is int and rows >= size else None
