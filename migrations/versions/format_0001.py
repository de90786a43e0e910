"""The books: batches, the journal, the register, valuations and their guards."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TYPES = {"": sa.Integer, "money": sa.BigInteger, "text": sa.Text, "bytes": sa.LargeBinary}
_REPORTED = "batch_id member line origin_batch origin_row sign effective happened kind"

# name: (primary key, columns)
_APPEND_ONLY = {
    "batches": (
        "id",
        "id kind:text recorded_at:text actor:text reason:text source:text detail:text "
        "product_version:text first_year last_year hash:text",
    ),
    "labels": ("batch_id code", "batch_id code name:text"),
    "members": ("batch_id member", "batch_id member member_id:text"),
    "register": (
        "batch_id member",
        "batch_id member birth_year age_origin joined join_age sex salary:money employer "
        "retirement_age withdrawn",
    ),
    "entries": (
        "batch_id member line",
        "batch_id member line effective happened flow debit credit amount:money",
    ),
    "totals": ("batch_id line", "batch_id line year flow debit credit amount:money"),
    "contributions": (
        "batch_id member line",
        f"{_REPORTED} employee:money employer:money salary:money reference:text",
    ),
    "events": ("batch_id member line", _REPORTED),
    "cash": ("batch_id member line", f"{_REPORTED} amount:money reference:text"),
    "payments": ("batch_id member", "batch_id member amount:money carried:money"),
    "schemes": ("batch_id", "batch_id from_year body:text"),
    "valuations": ("batch_id", "batch_id year body:text"),
    "reopenings": ("batch_id", "batch_id valuation"),
    "documents": ("batch_id line", "batch_id line name:text content:bytes"),
    "positions": (
        "batch_id member",
        "batch_id member status capital:money in_payment:money worker:money floor:money "
        "pension:money lump_sum:money",
    ),
    "holdings": ("batch_id name chunk", "batch_id name chunk content:bytes"),
}
_CHANGEABLE = {
    "people": ("member", "member name:text birth_date:text"),
    "deliveries": ("batch_id", "batch_id delivered_at:text"),
}
_UNIQUE = {"labels": "code", "members": "member_id"}
_WIDE = {"batches", "schemes", "valuations", "documents", "holdings", "people"}
_MESSAGE = "the books are append-only: correct them with new entries"


def upgrade() -> None:
    sqlite = op.get_bind().dialect.name == "sqlite"
    for name, (key, columns) in (_APPEND_ONLY | _CHANGEABLE).items():
        _create(name, key, columns, sqlite)
    if not sqlite:
        _postgres_functions()
    for name in _APPEND_ONLY:
        (_sqlite_guards if sqlite else _postgres_guards)(name)


def _create(table: str, key: str, columns: str, sqlite: bool) -> None:
    parts: list[sa.schema.SchemaItem] = []
    for column in columns.split():
        name, _, kind = column.partition(":")
        parts.append(sa.Column(name, _TYPES[kind](), nullable=False, autoincrement=False))
        if sqlite and kind == "money":
            # SQLite would take a float or a blob into an integer column.
            parts.append(sa.CheckConstraint(f"typeof({name}) = 'integer'", f"{table}_{name}_whole"))
    parts.append(sa.PrimaryKeyConstraint(*key.split(), name=f"{table}_key"))
    if table in _UNIQUE:
        parts.append(sa.UniqueConstraint(_UNIQUE[table], name=f"{table}_{_UNIQUE[table]}"))
    op.create_table(table, *parts, sqlite_with_rowid=table in _WIDE)


def _sqlite_guards(table: str) -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    for change in ("update", "delete"):
        op.execute(f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} {refuse}")
    # A batch's own row is written last and seals it. That also stops INSERT OR REPLACE, whose
    # hidden delete fires no trigger.
    sealed = f"NEW.{'id' if table == 'batches' else 'batch_id'} <= (SELECT max(id) FROM batches)"
    if table in _UNIQUE:
        column = _UNIQUE[table]
        sealed += f" OR EXISTS (SELECT 1 FROM {table} WHERE {column} = NEW.{column})"
    op.execute(f"CREATE TRIGGER {table}_sealed BEFORE INSERT ON {table} WHEN {sealed} {refuse}")


def _postgres_functions() -> None:
    head = "RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
    refuse = f"RAISE EXCEPTION '{_MESSAGE}';"
    op.execute(f"CREATE FUNCTION refuse_change() {head} {refuse} END $$")
    op.execute(
        f"CREATE FUNCTION refuse_sealed() {head} "
        f"IF (SELECT min(batch_id) FROM added) <= (SELECT max(id) FROM batches) THEN {refuse} "
        "END IF; RETURN NULL; END $$"
    )


def _postgres_guards(table: str) -> None:
    op.execute(
        f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
    )
    if table != "batches":
        op.execute(
            f"CREATE TRIGGER {table}_sealed AFTER INSERT ON {table} REFERENCING NEW TABLE AS added "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_sealed()"
        )
