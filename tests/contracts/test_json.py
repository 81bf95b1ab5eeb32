"""JSON in files, and web APIs that give it a page at a time."""

import json

import pytest

from data_contracts.workspace import Unreachable
from tests.contracts.servers import TOKEN, dhis2

ROWS = [
    {"site": "hub", "item": "masks", "quantity": number, "date": f"2020-03-0{number}"}
    for number in range(1, 6)
]
ANALYTICS = """
    [sources.cases]
    path = "{}/api/analytics.json{}"
    headers = {{ Authorization = "ApiToken ${{DHIS2_TOKEN}}" }}
    columns = {{ date = "pe", area = "ou.name", new_cases = "value" }}
    where = {{ "dx.name" = "Cholera cases" }}
    """
NAMES = {"aB3": "Cholera cases", "cD4": "Cholera deaths", "ou1": "Namibia", "ou2": "Los Angeles"}


def saved(workspace, document, source=""):
    text = document if isinstance(document, str) else json.dumps(document)
    return workspace(f"[sources.stock]\n{source}", stock=None, files={"stock.json": text})


@pytest.mark.parametrize(
    ("document", "source"),
    [
        (ROWS, ""),
        ("\n".join(map(json.dumps, ROWS)), ""),
        ([list(ROWS[0]), *(list(row.values()) for row in ROWS)], ""),
        ({"result": {"notices": [{"text": "Hello"}], "records": ROWS}, "errors": []}, ""),
        (
            {
                "listGrid": {
                    "headers": [{"name": name} for name in ROWS[0]],
                    "rows": [[*r.values()] for r in ROWS],
                }
            },
            "",
        ),
        ({"old": ROWS[:1], "new": ROWS}, "records = '$.new'"),
        ({"features": [{"attributes": row} for row in ROWS]}, "records = 'features[].attributes'"),
        ([{**row, "site": {"code": "hub", "name": "Hub"}} for row in ROWS], "columns.site = 'site.code'"),
        ([{**row, "date": 1583020800000 + 86_400_000 * at} for at, row in enumerate(ROWS)], ""),
    ],
)
def test_the_rows_are_found(workspace, document, source):
    stock = saved(workspace, document, source).table("stock")
    assert stock["quantity"].tolist() == stock["date"].dt.day.tolist() == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("document", "source", "expected"),
    [
        (json.dumps(ROWS)[:-20], "", "cut short at line 1"),
        ({"old": ROWS, "new": ROWS}, "", 'Set `records` to one of "old" and "new"'),
        ({"data": ROWS}, "records = 'rows'", 'There are rows at "data"'),
        ({"data": ROWS}, "records = 'data[['", "no path"),
        ({"error": {"code": 498}}, "", 'no list of rows. Its keys are "error"'),
        ({"error": {"code": 498, "details": []}}, "", "no list of rows"),
        ({"data": [], "errors": [{"message": "Timeout"}]}, "", "reports an error"),
        (
            '[{"site": "hub", "item": "masks", "quantity": 1, "quantity": 2}]',
            "",
            'two values named "quantity"',
        ),
        ([ROWS[0], {**ROWS[1], "quantity": "many"}], "", 'row 2, column "quantity"'),
    ],
)
def test_faulty_json_is_refused(workspace, document, source, expected):
    assert expected in saved(workspace, document, source).read_faults()


def test_a_saved_page_is_not_taken_for_the_whole(workspace):
    (check,) = saved(workspace, {"pager": {"page": 1, "total": 9}, "stock": ROWS}).read().checks
    assert check.severity == "warning" and "5 of 9 rows" in check.message


def by_number(about, first=1, name="page"):
    def answer(asked):
        page = int(asked.query.get(name, first))
        return 200, {"data": ROWS[2 * (page - first) :][:2], **about(page)}

    return answer


def by_offset(about, name):
    def answer(asked):
        at = int(asked.query.get(name, 0))
        return 200, {"data": ROWS[at : at + 2], **about(at)}

    return answer


def with_link_header(asked):
    page = int(asked.query.get("page", 1))
    return 200, ROWS[2 * page - 2 :][:2], {"Link": f'</?page={page + 1}>; rel="next"'} if page < 3 else {}


PAGED = {
    "DHIS2 metadata": (by_number(lambda n: {"pager": {"page": n, "pageCount": 3, "total": 5}}), ""),
    "DHIS2 events": (by_number(lambda n: {"metaData": {"pager": {"page": n, "isLastPage": n == 3}}}), ""),
    "DHIS2 tracker": (by_number(lambda n: {"pager": {"page": n, "pageSize": 2}}), ""),
    "Spring": (by_number(lambda n: {"number": n, "totalPages": 3, "totalElements": 5}, first=0), ""),
    "counted from 0": (by_number(lambda n: {"page": n, "totalPages": 3}, first=0), ""),
    "link": (by_number(lambda n: {"count": 5, "next": f"?page={n + 1}" if n < 3 else None}), ""),
    "link without end": (by_offset(lambda at: {"_links": {"next": {"href": f"/?o={at + 2}"}}}, "o"), ""),
    "OData": (by_offset(lambda at: {"@odata.nextLink": f"/?$skip={at + 2}"} if at < 4 else {}, "$skip"), ""),
    "ArcGIS": (by_offset(lambda at: {"exceededTransferLimit": at < 4}, "resultOffset"), ""),
    "Link header": (with_link_header, ""),
    "named link": (by_number(lambda n: {"on": f"/?page={n + 1}" if n < 3 else ""}), "next_page = 'on'"),
    "cursor": (
        by_offset(lambda at: {"on": str(at + 2)} if at < 4 else {}, "c"),
        "next_page = 'on'\npage_parameter = 'c'",
    ),
    "bare pages": (by_number(lambda _: {}, name="p"), "page_parameter = 'p'"),
    "bare pages from 0": (by_number(lambda _: {}, first=0, name="p"), "page_parameter = 'p'"),
    "bare offsets": (by_offset(lambda _: {}, "$offset"), "page_parameter = '$offset'"),
}


@pytest.mark.parametrize(("answer", "source"), PAGED.values(), ids=PAGED)
def test_every_page_is_read(workspace, site, answer, source):
    reading = workspace(f"[sources.stock]\npath = '{site(answer).url}'\n{source}", stock=None).read()
    assert not reading.faults and reading.tables["stock"]["quantity"].tolist() == [1, 2, 3, 4, 5]
    assert len(reading.downloads) >= 3


@pytest.mark.parametrize(
    ("about", "expected"),
    [
        ({"totalCount": 9}, "there are 9 rows, and gave 5"),
        ({"has_more": True}, "there are more rows"),
        ({"nextPageToken": "abc"}, "there are more rows"),
        ({"next": "abc"}, "gives no address"),
        ({"next": "/?page=2"}, "the same page twice"),
    ],
)
def test_a_reply_with_more_that_cannot_be_had_is_refused(workspace, site, about, expected):
    url = site(lambda _: (200, {"data": ROWS, **about})).url
    assert expected in workspace(f"sources.stock.path = '{url}'", stock=None).read_faults()


def test_a_next_page_on_another_host_is_not_asked_for(workspace, site):
    other = site(lambda _: (200, []))
    url = site(lambda _: (200, {"data": ROWS, "next": other.url.replace("127.0.0.1", "localhost")})).url
    assert "on another server" in workspace(f"sources.stock.path = '{url}'", stock=None).read_faults()
    assert not other.asked


def test_rows_that_vanish_between_pages_are_worth_another_try(workspace, site):
    url = site(by_number(lambda n: {"pager": {"page": n, "pageCount": 3, "total": 6}})).url
    with pytest.raises(Unreachable, match="6 rows, and gave 5"):
        workspace(f"sources.stock.path = '{url}'", stock=None).read()


def test_a_round_number_of_rows_may_be_the_servers_limit(workspace, site):
    url = site(lambda _: (200, [{**ROWS[0], "date": 40_000 + day} for day in range(1000)])).url
    (check,) = workspace(f"sources.stock.path = '{url}'", stock=None).read().checks
    assert check.check == "rows_may_be_missing"


def test_a_key_that_the_reply_repeats_is_not_kept(workspace, site, monkeypatch):
    monkeypatch.setenv("KEY", "open sesame&co")
    served = site(by_number(lambda n: {"next": f"/?key=open+sesame%26co&page={n + 1}" if n < 3 else None}))
    reading = workspace(f"sources.stock.path = '{served.url}/?key=${{KEY}}'", stock=None).read()
    assert [asked.query["key"] for asked in served.asked] == ["open sesame&co"] * 3
    assert len(reading.downloads) == 3 and "sesame" not in str(reading.downloads)


def test_dhis2s_analytics(workspace, site, monkeypatch):
    monkeypatch.setenv("DHIS2_TOKEN", TOKEN)
    rows = [
        ["aB3", "202401", "ou1", "1.234"],
        ["cD4", "202401", "ou1", "9"],
        ["aB3", "202402", "ou2", "58.0"],
    ]
    made = workspace(ANALYTICS.format(site(dhis2(rows, NAMES)).url, "?dimension=dx:aB3;cD4"), cases=None)
    cases = made.table("cases").assign(date=lambda cases: cases["date"].astype(str))
    assert cases[["date", "days", "area", "new_cases"]].to_numpy().tolist() == [
        ["2024-01-31", 31, "NA", 1.234],
        ["2024-02-29", 29, "06037", 58],
    ]


@pytest.mark.parametrize(
    ("token", "query", "expected"),
    [
        (TOKEN, "", "409 Conflict (At least one dimension must be specified)"),
        ("d2pat_oldSesame", "?dimension=dx:aB3", "401 Unauthorized (Bad token: ApiToken ***)"),
        ("", "", "DHIS2_TOKEN is not set"),
        ("two\nSesames", "", "line break"),
    ],
)
def test_dhis2s_refusal_is_passed_on_without_the_token(workspace, site, monkeypatch, token, query, expected):
    monkeypatch.setenv("DHIS2_TOKEN", token)
    faults = workspace(ANALYTICS.format(site(dhis2([], NAMES)).url, query), cases=None).read_faults()
    assert expected in faults and "Sesame" not in faults
