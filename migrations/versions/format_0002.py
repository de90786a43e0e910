"""Tables for pay, employers, partners, restating, settling and searching, and more guards."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_MESSAGE = "the books are append-only: correct them with new entries"
_IS_A_RUN = "EXISTS (SELECT 1 FROM batches WHERE id = NEW.batch_id AND kind = 'payment')"

_TYPES = {"": sa.Integer, "money": sa.BigInteger, "text": sa.Text}
# name: (primary key, columns)
_APPEND_ONLY = {
    "benefit_corrections": (
        "batch_id member line",
        "batch_id member line origin_batch origin_row sign effective happened kind capital:money "
        "pension:money",
    ),
    "pay_details": (
        "batch_id member line",
        "batch_id member line origin_batch origin_row effective happened pay:money pay_given "
        "yearly_salary:money first_day last_day back_pay paid_by sacrifice:money",
    ),
    "salaries": ("batch_id member first_day", "batch_id member first_day salary:money"),
    "employments": (
        "batch_id member line",
        "batch_id member line employer payroll_number:text first_day last_day salaries:text",
    ),
    "settlements": (
        "batch_id member",
        "batch_id member valuation from_year status capital:money in_payment:money worker:money "
        "floor:money pension:money lump_sum:money holdings:text",
    ),
    "transfers": (
        "batch_id member line",
        "batch_id member line origin_batch origin_row sign effective happened kind amount:money "
        "reference:text",
    ),
    "choices": (
        "batch_id member line",
        "batch_id member line origin_batch origin_row cash_share cover",
    ),
    "birthdays": ("batch_id member", "batch_id member born"),
    "settled_days": (
        "batch_id member line",
        "batch_id member line effective kind through status value:money pension:money "
        "delayed:money lump_sum:money terms:text",
    ),
    "relations": (
        "batch_id member line",
        "batch_id member line dependant first_day last_day dated",
    ),
    "dependants": ("batch_id member line", "batch_id member line account person partner_of"),
    "payment_lines": (
        "batch_id member line",
        "batch_id member line run part state payee pension:money arrears:money lump_sum:money "
        "amount:money",
    ),
    "payees": ("batch_id member payee", "batch_id member payee share reach digest:text"),
    "proposed_payees": ("batch_id member payee", "batch_id member payee share reach digest:text"),
}
# Personal details, which can be erased, and so have no guards.
_ERASABLE = {
    "payee_details": (
        "batch_id member payee",
        "batch_id member payee salt:text name:text iban:text bic:text sort_code:text "
        "account_number:text",
    ),
    "contacts": ("member", "member address:text postcode:text identity_number:text"),
}
_WIDE = {"settlements", "settled_days"}
_LONG_SINCE_0001 = ("register", "entries", "contributions", "payments", "positions")


def upgrade() -> None:
    """It alters no table of format 0001, so every hash holds as it is."""
    sqlite = op.get_bind().dialect.name == "sqlite"
    for table, (key, columns) in _APPEND_ONLY.items():
        _create(table, key, columns, sqlite)
        (_guard_on_sqlite if sqlite else _guard_on_postgres)(table)
    for table, (key, columns) in _ERASABLE.items():
        _create(table, key, columns, sqlite)
        if not sqlite:
            texts = [one.removesuffix(":text") for one in columns.split() if one.endswith(":text")]
            _keep_no_statistics(table, *texts)
    _create_search_texts()
    _create_packs()
    if sqlite:
        _guard_deliveries_on_sqlite()
        for table in _LONG_SINCE_0001:
            _guard_sealed_on_sqlite(table)
    else:
        _guard_deliveries_on_postgres()
        _keep_no_statistics("people", "name", "birth_date")
        op.execute("ALTER TABLE search_texts ALTER COLUMN content SET STATISTICS 0")
        # Every search would have to unpack it.
        op.execute("ALTER TABLE search_texts ALTER COLUMN content SET STORAGE EXTERNAL")
        op.execute("ALTER TABLE packs ALTER COLUMN content SET STORAGE EXTERNAL")


def _create(table: str, key: str, columns: str, sqlite: bool) -> None:
    parts: list[sa.schema.SchemaItem] = []
    for column in columns.split():
        name, _, kind = column.partition(":")
        parts.append(sa.Column(name, _TYPES[kind](), nullable=False, autoincrement=False))
        if sqlite and kind == "money":
            parts.append(sa.CheckConstraint(f"typeof({name}) = 'integer'", f"{table}_{name}_whole"))
    parts.append(sa.PrimaryKeyConstraint(*key.split(), name=f"{table}_key"))
    op.create_table(table, *parts, sqlite_with_rowid=table in _WIDE)


def _create_search_texts() -> None:
    """It holds names, which can be erased, so it has no guards. `cdc upgrade` fills it."""
    op.create_table(
        "search_texts",
        sa.Column("block", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("field", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("block", "field", name="search_texts_key"),
    )


def _create_packs() -> None:
    """It only copies other tables, and may be emptied, so it has no guards."""
    op.create_table(
        "packs",
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("batch_id", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("block", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("checksum", sa.BigInteger, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("source", "batch_id", "block", name="packs_key"),
    )


def _guard_on_sqlite(table: str) -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    for change in ("update", "delete"):
        op.execute(f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} {refuse}")
    _guard_sealed_on_sqlite(table)


def _guard_sealed_on_sqlite(table: str) -> None:
    """It refuses what format 0001's does, and makes inserting a fifth quicker than that.

    To abort undoes the whole statement, and so also the hidden delete of INSERT OR REPLACE.
    """
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    sealed = "EXISTS (SELECT 1 FROM batches WHERE id >= NEW.batch_id)"
    op.execute(f"DROP TRIGGER IF EXISTS {table}_sealed")
    op.execute(f"CREATE TRIGGER {table}_sealed AFTER INSERT ON {table} WHEN {sealed} {refuse}")


def _guard_on_postgres(table: str) -> None:
    op.execute(
        f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
    )
    op.execute(
        f"CREATE TRIGGER {table}_sealed AFTER INSERT ON {table} REFERENCING NEW TABLE AS added "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_sealed()"
    )


def _guard_deliveries_on_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    for change in ("update", "delete"):
        op.execute(f"CREATE TRIGGER deliveries_no_{change} BEFORE {change} ON deliveries {refuse}")
    recorded = "EXISTS (SELECT 1 FROM deliveries WHERE batch_id = NEW.batch_id)"
    op.execute(
        "CREATE TRIGGER deliveries_sealed BEFORE INSERT ON deliveries "
        f"WHEN NOT {_IS_A_RUN} OR {recorded} {refuse}"
    )


def _guard_deliveries_on_postgres() -> None:
    op.execute(
        "CREATE TRIGGER deliveries_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON deliveries "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
    )
    op.execute(
        "CREATE FUNCTION refuse_stray_delivery() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"IF NOT {_IS_A_RUN} THEN RAISE EXCEPTION '{_MESSAGE}'; END IF; RETURN NEW; END $$"
    )
    op.execute(
        "CREATE TRIGGER deliveries_sealed BEFORE INSERT ON deliveries "
        "FOR EACH ROW EXECUTE FUNCTION refuse_stray_delivery()"
    )


def _keep_no_statistics(table: str, *columns: str) -> None:
    """The planner's samples of a column can be selected, and would outlive an erasure."""
    for column in columns:
        # Restating the type drops the samples that are there, and rewrites nothing.
        op.execute(f"ALTER TABLE {table} ALTER COLUMN {column} TYPE text")
        op.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET STATISTICS 0")
