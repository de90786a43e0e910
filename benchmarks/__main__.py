"""python -m benchmarks [--postgres URL] [--members N] [NAME ...] prints tables of times."""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks import books, engine, finding, gathering, intake, paying, settling, valuing
from benchmarks.statements import statements
from benchmarks.timing import Line, NewDatabase
from benchmarks.whole_year.lines import ten_years, whole_year

# Works in a scratch folder, and gives its lines as it measures them.
Benchmark = Callable[[Path, NewDatabase], Iterator[Line]]

# These take `--members`.
OF_ANY_SIZE: dict[str, Callable[..., Iterator[Line]]] = {
    "monthly_million": valuing.monthly_million,
    "whole_year": whole_year,
    "ten_years": ten_years,
}
ON_SQLITE: dict[str, Benchmark] = {
    "against_beancount": intake.against_beancount,
    "a_month": intake.a_month,
    "a_million_members": books.a_million_members,
    "thirty_years": books.thirty_years,
    "finding": finding.finding,
    "paying": paying.paying,
    "settling": settling.settling,
    "ten_years_of_settlements": settling.ten_years_of_settlements,
    "statements": statements,
    "reading": intake.reading,
    "against_heavylight": engine.against_heavylight,
    "every_rule": engine.every_rule,
    "optimisation": engine.optimisation,
    "first_study": engine.first_study,
    "gathering": gathering.gathering,
    **OF_ANY_SIZE,
}
ON_POSTGRES: dict[str, Benchmark] = {
    "against_beancount": intake.against_beancount,
    "a_month": intake.a_month,
    "a_million_members": partial(books.a_million_members, kinds=["reserve-ratio", "reserve-fund"]),
    "thirty_years": books.thirty_years,
    **OF_ANY_SIZE,
}


@contextmanager
def _postgres_schemas(url: str) -> Iterator[NewDatabase]:
    """Makes a schema for each set of books in the given database, and drops them afterwards."""
    import psycopg

    names = []
    separator = "&" if "?" in url else "?"
    with psycopg.connect(url, autocommit=True) as server:

        def new_db() -> str:
            name = f"cdc_benchmark_{len(names)}"
            server.execute(f"CREATE SCHEMA {name}")
            names.append(name)
            return f"{url}{separator}options=-csearch_path%3D{name}"

        try:
            yield new_db
        finally:
            for name in names:
                server.execute(f"DROP SCHEMA {name} CASCADE")


def _print_table(
    title: str, benchmarks: dict[str, Benchmark], only: list[str], new_db: NewDatabase
) -> bool:
    """Run the benchmarks that `only` names, or all. Says whether every target was met."""
    print(f"## {title}\n\n| Work | cdc-ledger | Beside | Target | |\n|---|---|---|---|---|")
    all_met = True
    with tempfile.TemporaryDirectory() as folder:
        for name, benchmark in benchmarks.items():
            if only and name not in only:
                continue
            for line in benchmark(Path(folder), new_db):
                print(line, flush=True)
                if line.met is False:
                    all_met = False
    print()
    return all_met


def main() -> None:
    """The exit status says whether the targets were met. Those on PostgreSQL do not count."""
    parser = argparse.ArgumentParser(description="Measure speed, each line beside its peer.")
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"only these of: {', '.join(ON_SQLITE)}"
    )
    parser.add_argument("--postgres", metavar="URL", help="also measure on this database")
    parser.add_argument("--members", type=int, metavar="N", help=f"for {', '.join(OF_ANY_SIZE)}")
    arguments = parser.parse_args()
    if arguments.members:
        for name, benchmark in OF_ANY_SIZE.items():
            ON_SQLITE[name] = ON_POSTGRES[name] = partial(benchmark, members=arguments.members)
    all_met = _print_table("SQLite and the engine", ON_SQLITE, arguments.names, lambda: None)
    if arguments.postgres:
        with _postgres_schemas(arguments.postgres) as new_db:
            _print_table("PostgreSQL", ON_POSTGRES, arguments.names, new_db)
    raise SystemExit(0 if all_met else 1)


main()
