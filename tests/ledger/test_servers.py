"""PostgreSQL as it is really met: behind a pooler, in another encoding, over a line that drops."""

import os
import select
import shutil
import socket
import sqlite3
import subprocess
import threading
import time
from contextlib import contextmanager, suppress

import psycopg
import pytest
from helpers import Plan, refused, run_years

import cdc
from ledger.failures import leaves_commit_unknown


def port_of(url):
    return int(url.rsplit(":", 1)[1])


def new_database(postgres, name, encoding="UTF8"):
    with psycopg.connect(f"{postgres}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
    return f"{postgres}/{name}"


def test_a_database_without_an_encoding_keeps_any_name(tmp_path, postgres):
    plan = Plan(tmp_path, "individual", db=new_database(postgres, "plain", "SQL_ASCII"))
    plan.book("members", ("Ł1", "Sample Łódź 名", "1980-01-01", "2023-01-01"))
    assert (cdc.member(plan.db, "Ł1").name, cdc.verify(plan.db).ok) == ("Sample Łódź 名", True)


def test_a_western_database_keeps_what_it_can_and_refuses_the_rest(tmp_path, postgres):
    plan = Plan(tmp_path, "individual", db=new_database(postgres, "western", "WIN1252"))
    plan.book("members", ("1", "Sample Zoë", "1980-01-01", "2023-01-01"))
    with refused("storage", "encoding UTF8", "Nothing was changed"):
        plan.book("members", ("2", "Sample Łódź", "1980-01-01", "2023-01-01"))
    with refused("storage", "encoding UTF8"):
        cdc.correct(plan.db, "1", name="Sample Łódź")
    cdc.copy_books(plan.db, tmp_path / "moved.db")
    assert cdc.export(tmp_path / "moved.db", "members").name.tolist() == ["Sample Zoë"]


@pytest.fixture
def pgbouncer(postgres, tmp_path):
    """A URL that reaches a new database through a pooler in transaction mode."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if program is None:
        (pytest.fail if os.environ.get("CDC_REQUIRE_POSTGRES") else pytest.skip)("no pgbouncer")
    new_database(postgres, "pooled")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (tmp_path / "pooler.ini").write_text(
        f"[databases]\npooled = host=127.0.0.1 port={port_of(postgres)} user=tester\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\n"
    )
    as_nobody = ["-u", "nobody"] if os.geteuid() == 0 else []
    with subprocess.Popen([program, "-q", *as_nobody, tmp_path / "pooler.ini"]) as pooler:
        try:
            for _ in range(200):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield f"postgresql://tester@127.0.0.1:{port}/pooled"
        finally:
            pooler.kill()


@pytest.mark.slow
def test_books_work_through_pgbouncer(tmp_path, pgbouncer):
    plan = run_years(tmp_path, "individual", members=8, db=pgbouncer)
    plan.book("members", ("new", "Sample", "1980-01-01", "2026-01-01"))
    assert cdc.forget(pgbouncer, "new").batch
    assert cdc.verify(pgbouncer).ok and cdc.verify(pgbouncer).ok


@contextmanager
def dropping_line(postgres, drops):
    """A relay to the server for one connection. It hangs up when `drops` says so.

    `drops` is given whether a batch has been sent, who speaks, and what they say.
    """

    def relay():
        client = door.accept()[0]
        with client, socket.create_connection(("127.0.0.1", port_of(postgres))) as server:
            sealed = False
            while True:
                speaker = select.select([client, server], [], [])[0][0]
                data = speaker.recv(65536)
                sealed |= b"INSERT INTO batches" in data
                if not data or drops(sealed, "server" if speaker is server else "client", data):
                    return
                (server if speaker is client else client).sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as door:
        thread = threading.Thread(target=relay, daemon=True)
        thread.start()
        yield door.getsockname()[1]
        thread.join(10)


@pytest.mark.parametrize(
    ("speaker", "word", "code", "booked"),
    [
        ("server", b"COMMIT", "unknown-outcome", True),
        ("client", b"COMMIT", "unknown-outcome", False),
        ("client", b"INSERT INTO batches", "storage", False),
    ],
)
def test_a_lost_reply_to_commit_is_reported_as_unknown(
    tmp_path, postgres, new_postgres, speaker, word, code, booked
):
    plan = Plan(tmp_path, "individual", db=new_postgres())
    direct = plan.db

    def drops(sealed, who, data):
        return sealed and who == speaker and word in data

    with dropping_line(postgres, drops) as port, pytest.raises(cdc.Refusal) as caught:
        plan.db = direct.replace(f":{port_of(postgres)}/", f":{port}/")
        plan.members(A=40)
    assert caught.value.code == code
    assert ("cdc batches" in str(caught.value)) == (code == "unknown-outcome")
    assert ("Nothing was changed" in str(caught.value)) == (code == "storage")
    assert cdc.status(direct).registered == booked


@pytest.mark.parametrize(
    ("name", "unknown"),
    [("SQLITE_IOERR_FSYNC", True), ("SQLITE_IOERR_WRITE", False), ("SQLITE_FULL", False)],
)
def test_only_a_failed_flush_leaves_a_commit_to_a_file_in_doubt(name, unknown):
    error = sqlite3.OperationalError()
    error.sqlite_errorname = name
    assert leaves_commit_unknown(error) == unknown
