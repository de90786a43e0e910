"""Connections and transactions, the same on SQLite and PostgreSQL."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from ledger.errors import Refusal
from ledger.schema import FORMAT

Database = str | os.PathLike[str]

WAIT_SECONDS = 30  # for another writer to finish
_WRITER_LOCK = 0x636463  # "cdc"


def is_url(db: Database) -> bool:
    return "://" in str(db)


def sqlite_path(db: Database) -> Path | None:
    """The file, or None for a server."""
    if not is_url(db):
        return Path(db)
    url = _url(db)
    return Path(url.database or "") if url.get_backend_name() == "sqlite" else None


def shown(db: Database) -> str:
    """The name of the books, safe to print and to record."""
    if not is_url(db):
        return re.sub(r"(?i)(password\s*=\s*)\S+", r"\1***", str(db))
    masked = re.sub(r"(?i)(password=)[^&]*", r"\1***", str(db))
    return re.sub(r"(?s)(://[^:/]*:).*@", r"\1***@", masked)


def _url(db: Database) -> URL:
    try:
        url = make_url(str(db))
    except (ArgumentError, ValueError):
        url = None
    # An unescaped @ leaves part of the password in the host, where the driver would print it.
    if url is None or "@" in f"{url.host}" or ("@" in f"{url.database}" and url.host):
        raise Refusal(
            "bad-argument",
            f"{shown(db)} is not a database URL like postgresql://user@host/name. "
            "In a password, write @ as %40.",
        )
    if url.get_backend_name() not in ("sqlite", "postgres", "postgresql"):
        raise Refusal("bad-argument", f"{shown(db)}: the books need SQLite or PostgreSQL.")
    return url


# An engine keeps the statements that it has compiled, and without a pool it holds nothing open.
@lru_cache(maxsize=16)
def _sqlite_engine(path: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        # The driver would begin transactions late, so it is left out of it.
        address = f"file:{quote(os.fsencode(path))}?mode=rw"
        raw = sqlite3.connect(address, uri=True, isolation_level=None, timeout=WAIT_SECONDS)
        for setting in (
            "synchronous=FULL",
            "secure_delete=ON",
            "cache_size=-32768",
            "temp_store=MEMORY",
        ):
            raw.execute(f"PRAGMA {setting}")
        return raw

    return create_engine("sqlite://", creator=connect, poolclass=NullPool, hide_parameters=True)


@lru_cache(maxsize=16)
def _postgres_engine(db: str) -> Engine:
    url = _url(db).set(drivername="postgresql+psycopg")
    patience = {} if "connect_timeout" in url.query else {"connect_timeout": 15}
    try:
        return create_engine(url, poolclass=NullPool, hide_parameters=True, connect_args=patience)
    except ImportError:
        raise Refusal(
            "missing-extra", "PostgreSQL needs the extra `postgres`: pip install '.[postgres]'"
        ) from None


@contextmanager
def connection(db: Database) -> Iterator[Connection]:
    """A connection whose failures come out as refusals."""
    path = sqlite_path(db)
    if path is not None and not path.is_file():
        raise Refusal(
            "no-books",
            f"There are no books at {shown(path)}. Name them with --db or CDC_DB, "
            "or create them with `cdc init SCHEME.toml`.",
        )
    engine = _postgres_engine(str(db)) if path is None else _sqlite_engine(path.resolve())
    driver: Any = engine.dialect.loaded_dbapi
    try:
        with engine.connect() as opened:
            yield opened
    except (DBAPIError, driver.Error) as error:
        raise _explained(db, getattr(error, "orig", error)) from None


@contextmanager
def transaction(db: Database, *, write: bool = False) -> Iterator[Connection]:
    """One transaction. A writer has the books to itself; a reader sees one moment of them."""
    with connection(db) as opened, opened.begin():
        if opened.dialect.name == "sqlite":
            opened.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
        elif write:
            opened.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            opened.exec_driver_sql(f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'")
            opened.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
        else:
            opened.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield opened


def scrub(db: Database, table: str) -> None:
    """Push erased rows out of the database's own files, as far as readers at work allow."""
    with connection(db) as opened:
        if opened.dialect.name == "sqlite":
            opened.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
        else:
            opened.execution_options(isolation_level="AUTOCOMMIT").exec_driver_sql(
                f"VACUUM {table}"
            )


def _explained(db: Database, error: BaseException) -> Refusal:
    cause = " ".join(str(error).split())
    if is_url(db) and (password := _url(db).password):
        cause = cause.replace(password, "***")
    name, state = getattr(error, "sqlite_errorname", ""), getattr(error, "sqlstate", "")
    if name.startswith("SQLITE_BUSY") or state == "55P03":
        return Refusal(
            "busy", f"Another command is writing to {shown(db)}. Try again when it has finished."
        )
    if name == "SQLITE_NOTADB":
        return Refusal("no-books", f"{shown(db)} is not a file of cdc-ledger books.")
    if name == "SQLITE_FULL" or name.startswith("SQLITE_IOERR") or state == "53100":
        return Refusal(
            "storage",
            f"The disk that holds {shown(db)} is full or failing ({cause}). "
            "Nothing was changed. Free some space and run the command again.",
        )
    return Refusal("storage", f"The database {shown(db)} failed: {cause}. Nothing was changed.")


def stored_format(opened: Connection) -> str | None:
    if not inspect(opened).has_table("alembic_version"):
        return None
    return opened.execute(text("SELECT version_num FROM alembic_version")).scalar()


def known_format(opened: Connection, db: Database) -> str:
    """The format of the books, if this version can read or upgrade them."""
    found = stored_format(opened)
    if found is None:
        raise Refusal("no-books", f"{shown(db)} holds no books. Create them with `cdc init`.")
    if not (found.isdigit() and len(found) == len(FORMAT) and found <= FORMAT):
        raise Refusal(
            "wrong-format",
            f"{shown(db)} was written by a newer version of cdc-ledger (format {found}; this one "
            f"knows up to {FORMAT}). Install the newer version.",
        )
    return found


def migrate(opened: Connection, revision: str = "head") -> None:
    """Bring the schema up to a format, within the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": opened})
    config.set_main_option("script_location", "migrations:")
    command.upgrade(config, revision)
