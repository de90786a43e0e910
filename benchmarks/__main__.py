"""python -m benchmarks [--postgres URL] [NAME ...] prints the tables of docs/performance.md."""

import argparse
import itertools
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks import books, engine, gathering

ON_SQLITE = [
    books.against_beancount,
    books.a_million_members,
    books.monthly_million,
    books.thirty_years,
    books.statements,
    books.reading,
    engine.against_heavylight,
    engine.every_rule,
    engine.optimisation,
    gathering.gathering,
]
ON_POSTGRES = {
    "against_beancount": books.against_beancount,
    "a_million_members": partial(books.a_million_members, kinds=["reserve-ratio", "reserve-fund"]),
    "thirty_years": books.thirty_years,
}


@contextmanager
def _schemas(url: str) -> Iterator:
    """Makes a schema for each set of books in the given database, and drops them afterwards."""
    import psycopg

    names = []
    with psycopg.connect(url, autocommit=True) as server:

        def new_db() -> str:
            name = f"cdc_benchmark_{len(names)}"
            server.execute(f"CREATE SCHEMA {name}")
            names.append(name)
            return f"{url}{'&' if '?' in url else '?'}options=-csearch_path%3D{name}"

        try:
            yield new_db
        finally:
            for name in names:
                server.execute(f"DROP SCHEMA {name} CASCADE")


def _table(title: str, measures: dict, new_db, names: list[str]) -> bool:
    print(f"## {title}\n\n| Work | cdc-ledger | Beside | Target | |\n|---|---|---|---|---|")
    met = True
    with tempfile.TemporaryDirectory() as folder:
        chosen = (
            measure(Path(folder), new_db)
            for name, measure in measures.items()
            if name in names or not names
        )
        for line in itertools.chain.from_iterable(chosen):
            print(line, flush=True)
            met &= line.met is not False
    print()
    return met


def main() -> None:
    measures = {measure.__name__: measure for measure in ON_SQLITE}
    parser = argparse.ArgumentParser(description="Measure speed, each line beside its peer.")
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"only these of: {', '.join(measures)}"
    )
    parser.add_argument("--postgres", metavar="URL", help="also measure on this database")
    arguments = parser.parse_args()
    met = _table("SQLite and the engine", measures, lambda: None, arguments.names)
    if arguments.postgres:
        with _schemas(arguments.postgres) as new_db:
            _table("PostgreSQL", ON_POSTGRES, new_db, arguments.names)
    raise SystemExit(not met)


main()
