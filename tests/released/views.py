"""All that can be read from some books, as plain data that a later release must reproduce."""

import csv
import gzip
import json
import math
from pathlib import Path

import cdc

_YEARLY_EXPORTS = ("members", "cohorts", "benefits")


def _columns(frame):
    return frame.to_dict("list")


def _csv_columns(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return {name: [row[place] for row in rows] for place, name in enumerate(header)}


def _exported(db, what, year=None):
    cdc.write_export(db, what, "export.csv", year=year)
    return _csv_columns("export.csv")


def _payment_files(db):
    """Each run's file, made again. Runs that sent nothing give an empty one."""
    batches = cdc.batches(db)
    runs = batches.batch[batches.kind == "payment"].tolist()
    return {str(run): _csv_columns(cdc.payment_file(db, run, out="again").file) for run in runs}


def _without(result, *keys):
    return {key: value for key, value in cdc.as_dict(result).items() if key not in keys}


def stored_views(db):
    """Every export and look-up. It writes scratch files into the current folder."""
    status = cdc.status(db)
    years = range(2023, status.open_year)
    cdc.write_export(db, "journal", "journal.beancount")
    members = cdc.export(db, "members").member_id
    return {
        "exports": {
            f"{what} {year}": _exported(db, what, year)
            for what in _YEARLY_EXPORTS
            for year in years
        },
        "reserve": _exported(db, "reserve"),
        "journal": _exported(db, "journal"),
        "beancount": Path("journal.beancount").read_text(encoding="utf-8").splitlines(),
        "valuations": [cdc.as_dict(cdc.valuation(db, year)) for year in years],
        "balances": _columns(cdc.balances(db)),
        "member balances": _columns(cdc.balances(db, members=True)),
        "batches": _columns(cdc.batches(db).drop(columns="what")),
        "members": [cdc.as_dict(cdc.member(db, id)) for id in members],
        "overpayments": _columns(cdc.overpayments(db)),
        "status": _without(status, "books", "warnings"),
        "payment files": _payment_files(db),
    }


def statement_views(db):
    return cdc.as_dict(list(cdc.statements(db, cdc.status(db).valued_year)))


def latest_views(db):
    """The results of a year that was valued just now, so without hashes and the like."""
    valuation = cdc.valuation(db)
    return {
        "members": _exported(db, "members"),
        "valuation": _without(valuation, "batch", "hash", "warnings"),
        "payments": _csv_columns(max(Path("payments").glob("*.csv"))),
    }


def departures(recorded, found, tolerance=1e-9, place=""):
    """Where `found` lacks or changes something recorded. It may have more keys."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        for key, value in recorded.items():
            if key in found:
                yield from departures(value, found[key], tolerance, f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(recorded, list) and isinstance(found, list):
        if recorded and all(isinstance(one, dict) and "key" in one for one in recorded):
            found = found[: len(recorded)]  # lines of working and tables, after which more may come
        if len(recorded) != len(found):
            yield f"{place} had {len(recorded)} items and has {len(found)}"
            return
        for index, pair in enumerate(zip(recorded, found, strict=True)):
            yield from departures(*pair, tolerance, f"{place}/{index}")
    elif isinstance(recorded, float) and isinstance(found, float):
        if not math.isclose(recorded, found, rel_tol=tolerance, abs_tol=tolerance):
            yield f"{place} was {recorded!r} and is {found!r}"
    elif recorded != found:
        yield f"{place} was {recorded!r} and is {found!r}"


def save(path, data):
    text = json.dumps(data, allow_nan=False)
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def load(path):
    return json.loads(gzip.decompress(path.read_bytes()))
