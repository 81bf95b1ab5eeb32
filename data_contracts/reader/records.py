"""Finds the rows in JSON: a list of objects, a list of lists under a header, or a grid of DHIS2's."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import jmespath
from jmespath.exceptions import JMESPathError

from data_contracts.reader.grid import Grid, HeaderScore, as_cell, gather
from data_contracts.wording import listed, shown
from planner.errors import Refused

Record = dict[str, Any]

_DEEPEST = 4
_NOT_ROWS = ("links", "_links", "sort", "fields", "columns", "error", "errors", "warnings")
_TOTAL = (
    "pager.total || metaData.pager.total || totalElements || totalCount || total_count || result.total "
    "|| \"@odata.count\" || (contains(keys(@), 'next') && count) "
    "|| ((pageSize || limit || per_page) && total)"
)


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', text) is not None


def parse_json(text: str) -> Any:
    """One document, or as a list the documents of a file that has one on each line."""
    decoder, text = json.JSONDecoder(object_pairs_hook=_object), text.rstrip()
    documents, at = [], 0
    try:
        while start := re.compile(r"\S").search(text, at):
            document, at = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise Refused(
            f"The JSON is faulty or cut short at line {error.lineno}, column {error.colno}. Export it again."
        ) from None
    except (RecursionError, ValueError):
        raise Refused("The JSON is nested too deeply, or holds a number that is too long.") from None
    return documents[0] if len(documents) == 1 else documents


def search(path: str, document: Any) -> Any:
    """What a JMESPath leads to. A leading `$.`, as in JSONPath, does no harm."""
    try:
        return jmespath.search(re.sub(r"^\$\.?", "", path) or "@", document)
    except JMESPathError:
        raise Refused(
            f'{shown(path)} is no path into this JSON. Write one such as "result.records".'
        ) from None


def records(document: Any, path: str | None, score: HeaderScore) -> list[Record]:
    """The rows, each with the dotted names of nested values as its headers."""
    found = dict(_lists(document))
    if found and search("errors[0] || error", document):
        raise Refused("The JSON reports an error beside its rows, so they may not be all. Check the request.")
    if path:
        if not _holds_rows(rows := search(path, document)):
            offer = f" There are rows at {listed([*map(shown, found)])}." if found else ""
            raise Refused(f"`records` leads to no list of rows.{offer}")
        return _rows(rows)
    if not found:
        if isinstance(document, dict) and score([*(row := dict(_flat(document)))]) >= 2:
            return [row]
        keys = listed([*map(shown, document)]) if isinstance(document, dict) else "none"
        raise Refused(f"The JSON holds no list of rows. Its keys are {keys or 'none'}. Check the address.")
    filled = {name: rows for name, value in found.items() if (rows := _rows(value))}
    fits = {name: score([*dict.fromkeys(chain.from_iterable(rows[:100]))]) for name, rows in filled.items()}
    best = [name for name, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1:
        raise Refused(
            f"Several lists could hold the rows. Set `records` to one of {listed([*map(shown, best)])}."
        )
    # Beside an empty list of rows there may be a list of something else.
    return filled[best[0]] if best and (fits[best[0]] or len(filled) == len(found)) else []


def stated_total(document: Any) -> int | None:
    """How many rows a reply says that all its pages have."""
    total = search(_TOTAL, document) if isinstance(document, dict) else None
    return total if type(total) is int else None


def as_grid(rows: Sequence[Record]) -> Grid:
    header = [*dict.fromkeys(chain.from_iterable(rows))]
    cells = ([_json_cell(row.get(name)) for name in header] for row in rows)
    return replace(gather(enumerate(chain([header], cells))), first_row=0, header_first=True)


def _object(pairs: list[tuple[str, Any]]) -> Record:
    if len(whole := dict(pairs)) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise Refused(f"An object has two values named {shown(name)}. Rename one.")
    return whole


def _is_grid(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and isinstance(value.get("headers"), list)
        and isinstance(value.get("rows"), list)
    )


def _holds_rows(value: Any) -> bool:
    return _is_grid(value) or (
        isinstance(value, list) and any(all(isinstance(row, kind) for row in value) for kind in (dict, list))
    )


def _lists(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    if _holds_rows(value):
        yield ".".join(path), value
    elif isinstance(value, dict) and len(path) < _DEEPEST:
        for name, inner in value.items():
            if name not in _NOT_ROWS:
                yield from _lists(inner, (*path, name))


def _rows(value: Any) -> list[Record]:
    if _is_grid(value):
        return _dhis2_rows(value)
    if value and isinstance(value[0], list):
        return _under(value[0], value[1:])
    return [dict(_flat(row)) for row in value]


def _under(header: Sequence[Any], rows: Sequence[Any]) -> list[Record]:
    names = [*_object([(str(name), None) for name in header])]
    if any(not isinstance(row, list) or len(row) > len(names) for row in rows):
        raise Refused(
            f"A row is no list of at most {len(names)} values, one for each header. Export it again."
        )
    return [dict(zip(names, row, strict=False)) for row in rows]


def _flat(row: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in row.items():
        if isinstance(value, dict) and prefix.count(".") < _DEEPEST:
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _dhis2_rows(grid: Record) -> list[Record]:
    """Rows hold ids, and numbers as text. Beside a column such as `ou` go `ou.name` and `ou.code`."""
    headers = [header if isinstance(header, dict) else {"name": header} for header in grid["headers"]]
    rows = _under([header.get("name") for header in headers], grid["rows"])
    older = {id_: {"name": name} for id_, name in (search("metaData.names", grid) or {}).items()}
    items = search("metaData.items", grid) or older
    for header in headers:
        name = str(header.get("name"))
        for row in (row for row in rows if isinstance(row.get(name), str)):
            value = row[name]
            if header.get("valueType") == "NUMBER":
                with suppress(ValueError):
                    row[name] = float(value)
            elif name == "pe":
                row[name] = re.sub(r"^(\d{4})(\d\d)$", r"\1M\2", value)  # Elsewhere 202401 may be a week.
            elif isinstance(item := items.get(value), dict):
                row |= {f"{name}.{part}": item[part] for part in ("name", "code") if part in item}
    return rows


def _json_cell(value: Any) -> Any:
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        return "|".join(map(str, value))
    return as_cell(value)
