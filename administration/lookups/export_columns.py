"""The tables that can be exported, each a bounded number of members at a time."""

from collections.abc import Iterator

import numpy as np

from administration.dependants.persons import have_drawn
from administration.lookups.journal import journal_sheet
from administration.lookups.settled_closing import settled_closing
from file_formats.writing.sheets import Sheet
from ledger import queries, schema
from ledger.accounts import Account
from ledger.books import MEMBERS_PER_READ, Books
from ledger.keys import listed, places_in
from ledger.kinds import BatchKind
from ledger.register import SEXES, at_keys, ids_of, member_ids, people, register, spans
from ledger.relations import has_dependants, heads_of
from ledger.rows import Rows, empty, groups, last_of_each, objects, summed, take
from ledger.settled_days import settled_rows
from ledger.status import Status, in_scheme, status_names
from ledger.years import FIRST_YEAR, LAST_YEAR, iso_dates
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from valuation.closing import Closing, closing_of, latest_closing
from valuation.flow_names import flow_place

_MEMBERS_BY_HORIZON = 4096  # at once: each has a figure for every year to come


def member_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """Each member's position and details, and those of dependants who draw a pension, or did."""
    if year is None:
        whole = settled_closing(books) or latest_closing(books)
    else:
        whole = closing_of(books, year)
    for span in spans(whole.books.everyone, MEMBERS_PER_READ):
        yield _member_sheet(books, whole.part(span))


def _member_sheet(books: Books, closing: Closing) -> Sheet:
    position = closing.position
    details = register(closing.books, closing.span)
    personal = people(books, closing.span)
    built_up = round_to_minor(closing.holding(Holding.BUILT_UP))
    money = _position_money(closing)
    money["built_up"] = np.where(in_scheme(position.status), built_up, 0)
    money |= _memorandum_accounts(closing)
    amounts = [*money, "salary"]

    of_the_rule = {}
    for name, unit in closing.scheme.rule.member_columns.items():
        values = closing.holding(name)
        of_the_rule[str(name)] = round_to_minor(values) if unit in ("money", "count") else values
        if unit == "money":
            amounts.append(name)

    own_age = details.retirement_age
    columns = {
        "member_id": member_ids(books, closing.span),
        "status": status_names(position.status, details.is_dependant),
        **money,
        **of_the_rule,
        "name": personal.names,
        "birth_date": personal.births,
        "join_date": np.where(details.is_dependant, "", iso_dates(details.joined)),
        "sex": objects(SEXES)[details.sex],
        "salary": details.salary,
        "employer": books.names(details.employer),
        "retirement_age": np.where(own_age > 0, own_age.astype(object), ""),
    }
    if closing.books.of_kind(BatchKind.SETTLEMENT):
        columns |= _settled_columns(closing)
        amounts.append("settled_lump_sum")
    is_listed = (details.withdrawn == 0) & (~details.is_dependant | in_scheme(position.status))
    if has_dependants(closing.books):
        keys = listed(closing.span)
        dead = details.is_dependant & (position.status == Status.DEAD)
        is_listed[dead] = have_drawn(closing.books, keys[dead])
        heads = heads_of(closing.books, keys)
        columns["survivor_of"] = ids_of(books, heads * (is_listed & (heads != keys)))
    return Sheet(take(columns, is_listed), tuple(amounts), books.currency)


def _settled_columns(closing: Closing) -> Rows:
    """The day of each member's last settlement, and all that their settlements paid out."""
    last_year = LAST_YEAR if closing.overlaid else closing.year
    rows = settled_rows(closing.books, last_year=last_year, members=closing.span)
    places, count = places_in(closing.span, rows["member"]), len(closing.span)
    days = np.full(count, "", object)
    last = last_of_each(rows, "member")
    days[places_in(closing.span, last["member"])] = iso_dates(last["effective"])
    return {"settled_on": days, "settled_lump_sum": summed(places, rows["lump_sum"], count)}


def _as_of(books: Books, year: int | None) -> Closing:
    """A year's valuation, or the latest with any settlements since."""
    return (settled_closing(books) if year is None else None) or closing_of(books, year)


def _position_money(closing: Closing) -> Rows:
    position = closing.position
    return {"value": position.value, "pension": position.pension, "lump_sum": position.lump_sum}


def _memorandum_accounts(closing: Closing) -> Rows:
    """Those that the rule keeps."""
    balances = closing.position.balances()
    return {
        account.value: balances[account]
        for account in (Account.WORKER, Account.FLOOR)
        if account in closing.scheme.rule.opening_columns
    }


def cohort_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """The cohorts of a year's valuation, or of the latest."""
    yield cohort_sheet(_as_of(books, year))


def cohort_sheet(closing: Closing) -> Sheet:
    """Members and their money by year of birth, or by when they joined if the rule goes by that."""
    position, details = closing.position, closing.register
    keys = {"birth_year": details.birth_year}
    if closing.scheme.rule.cohorts_by_joining:
        join_year = closing.books.calendar.year_of(details.joined)
        keys = {"join_year": join_year, "join_age": details.join_age}
    inside = in_scheme(position.status)
    counted = inside | (position.lump_sum != 0)
    money = _position_money(closing) | _memorandum_accounts(closing)
    keys = take(keys, counted)
    cohort, first = groups(*keys.values())
    counts = {"members": inside & ~details.is_dependant}
    if has_dependants(closing.books):
        counts["survivors"] = inside & details.is_dependant
    sums = {
        name: summed(cohort, values[counted], len(first))
        for name, values in (counts | money).items()
    }
    return Sheet(take(keys, first) | sums, tuple(money), closing.books.currency)


def benefit_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """The yearly pension by member and year of payment, as far as the books fix it."""
    whole = _as_of(books, year)
    for span in spans(whole.books.everyone, _MEMBERS_BY_HORIZON):
        part = whole.part(span)
        members = part.members
        levels = whole.scheme.rule.levels(members)
        pensions = members.pension[:, None] if levels is None else round_to_minor(levels)
        horizons = np.arange(pensions.shape[1])
        within_life = members.members.age[:, None] + horizons <= whole.scheme.mortality.last_age
        member, horizon = np.nonzero((pensions != 0) & (within_life | (horizons == 0)))
        columns = {
            "member_id": member_ids(books, span)[member],
            "year": whole.year + 1 + horizon,
            "horizon": horizon,
            "pension": pensions[member, horizon],
        }
        if has_dependants(whole.books):
            columns["survivor"] = part.register.is_dependant[member]
        yield Sheet(columns, ("pension",), books.currency)


def reserve_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """What each flow added to the reserve in each year, with the running balance."""
    years, flows, amounts = [], [], []
    for one in np.unique(books.totals["year"]).tolist():
        of_year = take(books.totals, books.totals["year"] == one)
        by_flow = queries.flow_totals(books, of_year, Account.RESERVE)
        for flow in sorted(by_flow, key=flow_place):
            years.append(one)
            flows.append(flow)
            amounts.append(by_flow[flow])
    columns = {
        "year": np.array(years, np.int64),
        "flow": objects(flows),
        "amount": np.array(amounts, np.int64),
        "balance": np.cumsum(amounts, dtype=np.int64),
    }
    if year is not None:
        columns = take(columns, columns["year"] == year)
    yield Sheet(columns, ("amount", "balance"), books.currency)


def journal_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """The entries that take effect in a year, or all."""
    ids = member_ids(books)
    yield journal_sheet(books, empty(schema.entries), objects([]))  # the header, in any case
    for rows in queries.entry_chunks(books, year or FIRST_YEAR, year or LAST_YEAR):
        yield journal_sheet(books, rows, at_keys(ids, rows["member"], ""))
