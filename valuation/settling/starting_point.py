"""What everyone's valuation starts from, once the year's settlements have had their part."""

from dataclasses import dataclass, replace

import numpy as np

from ledger.accounts import Account
from ledger.flows import Flow
from ledger.positions import Positions
from ledger.register import Register
from ledger.relations import households
from ledger.rows import summed, take
from ledger.status import Status
from policies.accounts import Accounts
from policies.year import Flows, Settled
from valuation.ages import members_at
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing
from valuation.history.working_year import WorkingYear
from valuation.roll import Roll, refusing_undefined
from valuation.scheme.model import Scheme
from valuation.settling.rest_of_year import RestOfYear, works_on
from valuation.settling.span import Span


@dataclass(frozen=True)
class StartingPoint:
    """In the order of the roll. In a scheme that settles at year end, it is the last closing."""

    position: Positions
    holdings: dict[str, np.ndarray]
    work: WorkingYear
    pensions: DatedAmounts
    rest_of_year: RestOfYear | None = None

    @property
    def settled_holdings(self) -> list[str]:
        """The names of those that settlements may have changed."""
        return list(self.rest_of_year.rights.holdings) if self.rest_of_year else []

    def settled(self, roll: Roll, pensions: Flows, fund_return: float) -> Settled:
        """What the rule is told of the settlements."""
        if (rest := self.rest_of_year) is None:
            return Settled()
        return rest.settled(roll.places(rest.keys), pensions, fund_return)

    def post_interim_terms(self, accounts: Accounts, roll: Roll, fund_return: float) -> None:
        """Split what was credited to lump sums into its due on the year's terms, and the gain.

        No balance changes: the gain is in the assets already, where the rule finds it.
        """
        if (rest := self.rest_of_year) is None:
            return
        gains = summed(roll.places(rest.keys), rest.interim_gains(fund_return), len(roll))
        accounts.move(Flow.INTERIM_CREDIT, Account.RESERVE, Account.PAYABLE, gains)
        accounts.move(Flow.INTERIM_TERMS, Account.PAYABLE, Account.RESERVE, gains)

    def post_handover(self, accounts: Accounts, roll: Roll) -> np.ndarray:
        """Book what survivors took over at the year's start. Returns who they are."""
        inheriting = np.zeros(len(roll), bool)
        if self.rest_of_year and (handover := self.rest_of_year.handover):
            handover.post(accounts, roll)
            inheriting[roll.places(handover.successions.heir)] = True
        return inheriting


def starting_point(
    before: Closing,
    scheme: Scheme,
    details: Register,
    work: WorkingYear,
    pensions: DatedAmounts,
    roll: Roll,
) -> StartingPoint:
    """`details` and `work` are everyone's, in the order of their keys."""
    books = before.books
    start = StartingPoint(before.position, before.holdings(), work, pensions)
    last_day = books.calendar.last_day(books.open_year)
    late = works_on(members_at(details, scheme, books.open_year), work.moved.status, last_day)
    keys = np.union1d(work.exits.member, np.flatnonzero(late) + 1)
    keys = households(books, np.union1d(keys, work.successions.member))
    if len(keys):
        with refusing_undefined(Roll.of_some(books, keys), books.open_year):
            span = Span.from_the_books(before.part(keys), books.open_year, scheme, closes=True)
            start = _after(start, RestOfYear.of(span), roll)
    return replace(
        start,
        position=start.position.take(roll.order),
        holdings=take(start.holdings, roll.order),
        work=start.work.in_order(roll.order),
    )


def _after(start: StartingPoint, rest: RestOfYear, roll: Roll) -> StartingPoint:
    rights, places, count = rest.rights, rest.keys - 1, len(roll)

    def put(everyones: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        merged = everyones.copy()
        merged[places] = theirs
        return merged

    was = start.position
    position = replace(
        was,
        # All that a valuation takes from this status is who draws a pension.
        status=put(was.status, np.where(rights.retired, Status.RETIRED, Status.ACTIVE)),
        capital=put(was.capital, rights.value * ~rights.retired),
        in_payment=put(was.in_payment, rights.value * rights.retired),
        worker=put(was.worker, rights.worker),
        floor=put(was.floor, rights.floor),
        pension=put(was.pension, rights.pension),
    )
    holdings = {
        str(name): put(start.holdings.get(name, np.zeros(count)).astype(float), theirs)
        for name, theirs in rights.holdings.items()
    }
    return StartingPoint(
        position=position,
        holdings=start.holdings | holdings,
        work=rest.work_left(start.work, places),
        pensions=rest.pensions_left(start.pensions),
        rest_of_year=rest,
    )
