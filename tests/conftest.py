"""Databases for the tests: a SQLite file, and a throwaway PostgreSQL server on loopback."""

import copy
import gc
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

# Compiled code would otherwise read past the end of an array without a word.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("CDC_DB", None)

from browser import browser  # noqa: F401 (a fixture)
from helpers import PAPERS, POLICIES, RULES, run_years
from payee_plans import pensioners

import cdc

_numbers = itertools.count()
# A sixth of the time would go on looking for garbage among the libraries' own objects.
gc.set_threshold(100_000, 50, 100)


def _server_programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    return Path(found[-1]).parent if found[-1] else None


@pytest.fixture(scope="session")
def postgres():
    """The server's URL, without a database."""
    programs = _server_programs()
    if programs is None:
        (pytest.fail if os.environ.get("CDC_REQUIRE_POSTGRES") else pytest.skip)(
            "no PostgreSQL server program (initdb)"
        )
    folder = Path(tempfile.mkdtemp(prefix="cdc-postgres-"))
    prefix = ["runuser", "-u", "nobody", "--"] if os.geteuid() == 0 else []
    if prefix:
        shutil.chown(folder, "nobody")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    def run(program, *arguments):
        command = [*prefix, programs / program, "-D", folder / "data", *arguments]
        subprocess.run(command, check=True, capture_output=True, cwd=folder)

    run("initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
    options = f"-h 127.0.0.1 -p {port} -k {folder} -c fsync=off"
    run("pg_ctl", "-o", options, "-l", folder / "log", "-w", "start")
    yield f"postgresql://tester@127.0.0.1:{port}"
    run("pg_ctl", "-m", "immediate", "stop")
    shutil.rmtree(folder)


@pytest.fixture
def new_postgres(postgres):
    import psycopg

    def make():
        # A schema of its own is much quicker to make than a database.
        name = f"books_{next(_numbers)}"
        with psycopg.connect(f"{postgres}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE SCHEMA {name}")
        return f"{postgres}/postgres?options=-csearch_path%3D{name}"

    return make


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def new_db(request, tmp_path):
    """Makes places for books, on each database in turn."""
    if request.param == "postgres":
        return request.getfixturevalue("new_postgres")
    return lambda: str(tmp_path / f"books-{next(_numbers)}.db")


@pytest.fixture
def db(new_db):
    return new_db()


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """Books of a rule after three years with every kind of event. Not to be written to."""
    made = {}

    def of(kind):
        if kind not in made:
            made[kind] = run_years(tmp_path_factory.mktemp(kind), kind, payments=12, members=60)
        return made[kind]

    return of


@pytest.fixture(scope="session")
def _pensioners(tmp_path_factory):
    return pensioners(tmp_path_factory.mktemp("pensioners"))


@pytest.fixture
def paying(_pensioners, tmp_path):
    """A copy of `pensioners`, which is quicker to make than new books."""
    plan = copy.copy(_pensioners)
    plan.folder, plan.db = tmp_path, str(tmp_path / "scheme.db")
    shutil.copy(_pensioners.db, plan.db)
    return plan


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    return cdc.demo(tmp_path_factory.mktemp("demo") / "demo")


@pytest.fixture(scope="session", autouse=True)
def _share_out_the_compiling():
    """Parallel workers would each compile every rule. This way they share the cache."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        for kind in RULES[int(worker[2:]) :: int(os.environ["PYTEST_XDIST_WORKER_COUNT"])]:
            keys = {f"policy.{key}": value for key, value in POLICIES[kind].items()}
            cdc.paths(PAPERS / "goecke-2018.toml", years=1, changes={"policy.kind": kind} | keys)


@pytest.fixture(params=RULES)
def kind(request):
    return request.param
