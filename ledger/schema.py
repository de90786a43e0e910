"""The tables, as the code uses them. The migrations create them; a test compares the two.

Days count from 1 January 1970 and money is in minor units. Member 0 is the scheme itself.
Bulk tables are keyed by batch and then member. New rows therefore always land at the end, and one
member's history takes one seek for each batch, so there is no index to slow down with age.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    Table,
    Text,
    UniqueConstraint,
)

FORMAT = "0002"  # the newest migration

metadata = MetaData()


def _table(name: str, key: str, /, *more: Any, since: str = "0001", **columns: Any) -> Table:
    """`since` is the format that brought the table. Older books are read as if it were empty."""
    return Table(
        name,
        metadata,
        *(Column(n, kind, nullable=False, autoincrement=False) for n, kind in columns.items()),
        PrimaryKeyConstraint(*key.split(), name=f"{name}_key"),
        *more,
        info={"since": since},
    )


batches = _table(
    "batches",
    "id",
    id=Integer,
    kind=Text,
    recorded_at=Text,
    actor=Text,
    reason=Text,
    source=Text,
    detail=Text,
    product_version=Text,
    first_year=Integer,  # the scheme years in which its rows take effect; 0 if none do
    last_year=Integer,
    hash=Text,
)

# The names behind the codes in other tables: accounts, flows, kinds of event, employers.
labels = _table(
    "labels",
    "batch_id code",
    UniqueConstraint("code", name="labels_code"),
    batch_id=Integer,
    code=Integer,
    name=Text,
)

members = _table(
    "members",
    "batch_id member",
    UniqueConstraint("member_id", name="members_member_id"),
    batch_id=Integer,
    member=Integer,
    member_id=Text,
)

# What the rules need of a member. A correction is a new row, and the latest one counts.
register = _table(
    "register",
    "batch_id member",
    batch_id=Integer,
    member=Integer,
    birth_year=Integer,
    age_origin=Integer,
    joined=Integer,
    join_age=Integer,
    sex=Integer,
    salary=BigInteger,
    employer=Integer,
    retirement_age=Integer,  # 0 for the scheme's own
    withdrawn=Integer,
)

# The journal. An entry moves an amount from one account to another, so it always balances.
entries = _table(
    "entries",
    "batch_id member line",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    effective=Integer,
    happened=Integer,
    flow=Integer,
    debit=Integer,
    credit=Integer,
    amount=BigInteger,
)

# A batch's entries added up, so that the scheme's balances need no pass over the journal.
totals = _table(
    "totals",
    "batch_id line",
    batch_id=Integer,
    line=Integer,
    year=Integer,
    flow=Integer,
    debit=Integer,
    credit=Integer,
    amount=BigInteger,
)


def _news(name: str, /, since: str = "0001", **columns: Any) -> Table:
    """A table of rows that users report. See `news.py`."""
    return _table(
        name,
        "batch_id member line",
        since=since,
        batch_id=Integer,
        member=Integer,
        line=Integer,
        origin_batch=Integer,
        origin_row=Integer,
        sign=Integer,
        effective=Integer,
        happened=Integer,
        kind=Integer,
        **columns,
    )


contributions = _news(
    "contributions", employee=BigInteger, employer=BigInteger, salary=BigInteger, reference=Text
)
events = _news("events")
cash = _news("cash", amount=BigInteger, reference=Text)
# Changes to a member's capital or yearly pension. They count from the start of their scheme year.
benefit_corrections = _news(
    "benefit_corrections", since="0002", capital=BigInteger, pension=BigInteger
)
# Money that members bring from other schemes.
transfers = _news("transfers", since="0002", amount=BigInteger, reference=Text)
NEWS = (contributions, events, cash, benefit_corrections, transfers)

# What a member chose along with an event. See `choices.py`.
choices = _table(
    "choices",
    "batch_id member line",
    since="0002",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    origin_batch=Integer,
    origin_row=Integer,
    cash_share=Integer,
    cover=Integer,
)

# Exact days of birth, only of schemes whose benefits go by them. A member's latest row counts.
birthdays = _table(
    "birthdays", "batch_id member", since="0002", batch_id=Integer, member=Integer, born=Integer
)

# Members' partners through time, and whose each dependant's key is. See `relations.py`.
relations = _table(
    "relations",
    "batch_id member line",
    since="0002",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    dependant=Integer,
    first_day=Integer,
    last_day=Integer,
    dated=Integer,
)
dependants = _table(
    "dependants",
    "batch_id member line",
    since="0002",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    account=Integer,
    person=Integer,
    partner_of=Integer,
)

# What payroll said of a row of contributions beyond its own columns. See `pay_details.py`.
pay_details = _table(
    "pay_details",
    "batch_id member line",
    since="0002",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    origin_batch=Integer,
    origin_row=Integer,
    effective=Integer,
    happened=Integer,
    pay=BigInteger,
    pay_given=Integer,
    yearly_salary=BigInteger,
    first_day=Integer,
    last_day=Integer,
    back_pay=Integer,
    paid_by=Integer,
    sacrifice=BigInteger,
)

# Changes of a member's yearly salary, by the day from which they count. See `salaries.py`.
salaries = _table(
    "salaries",
    "batch_id member first_day",
    since="0002",
    batch_id=Integer,
    member=Integer,
    first_day=Integer,
    salary=BigInteger,
)

# Whom a member works for, and under what number. A member's latest batch lists all of theirs.
employments = _table(
    "employments",
    "batch_id member line",
    since="0002",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    employer=Integer,
    payroll_number=Text,
    first_day=Integer,
    last_day=Integer,
    salaries=Text,
)

# Cash sent to a member (or, if negative, returned), and what they were still owed afterwards.
payments = _table(
    "payments",
    "batch_id member",
    batch_id=Integer,
    member=Integer,
    amount=BigInteger,
    carried=BigInteger,
)

# The single payments behind those amounts, where they are not plain. See `payment_lines.py`.
payment_lines = _table(
    "payment_lines",
    "batch_id member line",
    since="0002",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    run=Integer,
    part=Integer,
    state=Integer,
    payee=Integer,
    pension=BigInteger,
    arrears=BigInteger,
    lump_sum=BigInteger,
    amount=BigInteger,
)


def _payees(name: str) -> Table:
    return _table(
        name,
        "batch_id member payee",
        since="0002",
        batch_id=Integer,
        member=Integer,
        payee=Integer,
        share=Integer,
        reach=Integer,
        digest=Text,
    )


# To whom a member's money goes. The details stand outside the hashes. See `payees.py`.
payees = _payees("payees")
proposed_payees = _payees("proposed_payees")  # as a proposal would have them, and so never in force
payee_details = _table(
    "payee_details",
    "batch_id member payee",
    since="0002",
    batch_id=Integer,
    member=Integer,
    payee=Integer,
    salt=Text,
    name=Text,
    iban=Text,
    bic=Text,
    sort_code=Text,
    account_number=Text,
)

# Each `body` is JSON: see `valuation/scheme/stored.py` and `valuation/record.py`.
schemes = _table("schemes", "batch_id", batch_id=Integer, from_year=Integer, body=Text)
valuations = _table("valuations", "batch_id", batch_id=Integer, year=Integer, body=Text)
reopenings = _table("reopenings", "batch_id", batch_id=Integer, valuation=Integer)

# The files that a scheme names, and the cells that a valuation leaves for projections.
documents = _table(
    "documents", "batch_id line", batch_id=Integer, line=Integer, name=Text, content=LargeBinary
)

# Where a valuation left each member.
positions = _table(
    "positions",
    "batch_id member",
    batch_id=Integer,
    member=Integer,
    status=Integer,
    capital=BigInteger,
    in_payment=BigInteger,
    worker=BigInteger,
    floor=BigInteger,
    pension=BigInteger,
    lump_sum=BigInteger,
)

# Where a member stands instead, by news that came after the valuation. See `settlements.py`.
settlements = _table(
    "settlements",
    "batch_id member",
    since="0002",
    batch_id=Integer,
    member=Integer,
    valuation=Integer,
    from_year=Integer,
    status=Integer,
    capital=BigInteger,
    in_payment=BigInteger,
    worker=BigInteger,
    floor=BigInteger,
    pension=BigInteger,
    lump_sum=BigInteger,
    holdings=Text,
)

# Members who were settled on their own day, and the terms used. See `settled_days.py`.
settled_days = _table(
    "settled_days",
    "batch_id member line",
    since="0002",
    batch_id=Integer,
    member=Integer,
    line=Integer,
    effective=Integer,
    kind=Integer,
    through=Integer,
    status=Integer,
    value=BigInteger,
    pension=BigInteger,
    delayed=BigInteger,
    lump_sum=BigInteger,
    terms=Text,
)

# A rule's other figures for each member, as little-endian doubles for a run of members.
holdings = _table(
    "holdings",
    "batch_id name chunk",
    batch_id=Integer,
    name=Integer,
    chunk=Integer,
    content=LargeBinary,
)

# These two stand outside the hashes: personal details can be corrected and erased, and a payment
# file is written after its batch is committed.
people = _table("people", "member", member=Integer, name=Text, birth_date=Text)
deliveries = _table("deliveries", "batch_id", batch_id=Integer, delivered_at=Text)

# So do addresses and identity numbers. See `contacts.py`.
contacts = _table(
    "contacts",
    "member",
    since="0002",
    member=Integer,
    address=Text,
    postcode=Text,
    identity_number=Text,
)

# So does this copy of names, IDs and payroll numbers. See `search_texts.py`.
search_texts = _table(
    "search_texts", "block field", since="0002", block=Integer, field=Integer, content=LargeBinary
)

# So does this copy of large batches' numbers. See `packs.py`.
packs = _table(
    "packs",
    "source batch_id block",
    since="0002",
    source=Text,
    batch_id=Integer,
    block=Integer,
    checksum=BigInteger,
    content=LargeBinary,
)

# All that can be erased.
WITH_DETAILS = (people, search_texts, contacts, payee_details)

# The hash of a batch covers these tables. `hashing.py` pins their columns.
HASHED = (
    labels,
    members,
    register,
    contributions,
    events,
    cash,
    entries,
    totals,
    payments,
    schemes,
    documents,
    valuations,
    reopenings,
    positions,
    holdings,
    benefit_corrections,
    pay_details,
    salaries,
    employments,
    settlements,
    transfers,
    choices,
    birthdays,
    settled_days,
    relations,
    dependants,
    payment_lines,
    payees,
    proposed_payees,
)
