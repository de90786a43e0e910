"""Taking on an existing scheme: the valuation of the year before its first."""

from collections.abc import Iterator

import numpy as np

from ledger import holdings
from ledger.accounts import POSITION_COLUMNS
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import counted
from ledger.keys import Keys
from ledger.register import Register, register
from ledger.rows import Rows, take
from ledger.status import Status
from ledger.years import whole_years
from policies.accounts import Accounts
from policies.holdings import Holding
from policies.released.methods import cover_in_working
from policies.rule import Rule
from policies.year import Members, Opening, Outcome, ValuationInput
from valuation.ages import members_at
from valuation.closing import latest_closing
from valuation.draft import DraftValuation, MemberState, Terms, require_within_table
from valuation.inputs import curve_of, given_assumptions
from valuation.roll import Roll, refusing_undefined
from valuation.survivors.partners import Partnerships

_PREFIX = "opening_"  # of the holdings that keep the balances as they were given


def store_balances(batch: Batch, balances: Rows) -> None:
    """Keep the opening balances, so that the opening can be recomputed."""
    for name, values in balances.items():
        holdings.store(batch, _PREFIX + name, values)


def stored_balances(books: Books, batch: int, rule: Rule, members: Keys) -> Rows:
    """Some members' opening balances, as their file gave them."""
    stored_in = {_PREFIX + name: batch for name in rule.opening_columns}
    stored = holdings.load(books, stored_in, members)
    return {name: stored[_PREFIX + name].astype(np.int64) for name in rule.opening_columns}


def value_opening(books: Books, terms: Terms, balances: Rows) -> DraftValuation:
    """`balances` has the rule's opening columns, in the order of the members' keys."""
    scheme = terms.scheme
    year = books.first_year - 1
    first_day = books.calendar.first_day(books.first_year)
    roll = Roll.of(books)
    in_key_order = register(books)
    details = in_key_order.take(roll.order)
    balances = take(balances, roll.order)
    partnerships = Partnerships(books, books.everyone, in_key_order)
    members = members_at(in_key_order, scheme, books.first_year)
    members = partnerships.beside(members, scheme, books.first_year, first_day - 1).take(roll.order)

    status = opening_status(scheme.rule, balances, details, members, first_day)
    has_joined, retired = status != Status.PENDING, status == Status.RETIRED
    nothing = np.zeros(len(roll), np.int64)
    pay = np.where(status == Status.ACTIVE, details.salary, 0)
    given = Opening(
        basis=scheme.basis(books.first_year),
        members=members,
        assets=terms.inputs.assets or 0,
        accounts=Accounts(dict.fromkeys(POSITION_COLUMNS, nothing), retired),
        assumptions=given_assumptions(scheme.rule, terms.inputs, books.currency),
        curve=curve_of(scheme, terms.inputs),
        method=terms.method.rule,
        balances=balances,
        retired=retired,
        yearly_pay=pay,
    )
    with refusing_undefined(roll, year):
        require_within_table(scheme, members, status)
        outcome = scheme.rule.open(given)

    kept = {
        Holding.EMPLOYEE: nothing,
        Holding.EMPLOYER: nothing,
        Holding.REJOINED: nothing,
        Holding.STOPPED: nothing,
        Holding.PAY: pay,
    }
    service = whole_years(details.joined, np.array([first_day]))
    return DraftValuation(
        year=year,
        terms=terms,
        roll=roll,
        before=latest_closing(books).as_valued(),
        earlier_holdings={},
        given=given,
        outcome=outcome,
        members=MemberState(details, status, service, kept),
        partnerships=partnerships,
        year_facts=None,
        warnings=list(_warnings(year, given, outcome, has_joined)),
    )


def opening_status(
    rule: Rule, balances: Rows, details: Register, members: Members, first_day: int
) -> np.ndarray:
    """Who opens as retired, who as active, and who has yet to join."""
    has_joined = (details.joined < first_day) & (details.withdrawn == 0)
    retired = rule.opens_retired(balances, members) & has_joined
    if rule.prices_partners:  # a survivor whose pension is in payment already
        retired |= details.is_dependant & (balances["pension"] > 0)
    return np.select([retired, has_joined], [Status.RETIRED, Status.ACTIVE], Status.PENDING)


def opening_cover(opening: ValuationInput, outcome: Outcome) -> float:
    """The assets, over what the opening balances are worth as they were given."""
    if cover := outcome.cover or cover_in_working(outcome):
        return cover
    liabilities = opening.accounts.liabilities
    return opening.assets / liabilities if opening.assets and liabilities else 1.0


def _warnings(
    year: int, opening: Opening, outcome: Outcome, has_joined: np.ndarray
) -> Iterator[str]:
    if without := int((has_joined & (sum(opening.balances.values()) == 0)).sum()):
        yield f"{counted(without, 'member')} joined earlier and had no opening balance."
    cover = opening_cover(opening, outcome)
    if not 0.5 <= cover <= 2:
        yield (
            f"The assets are {cover:.2f} times what the balances are worth. If a digit has "
            f"slipped, `cdc reopen {year}` and open again."
        )
