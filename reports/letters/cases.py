"""What a letter on a retirement, a transfer or a death goes by: today's books, for some exits."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import numpy as np

from administration.lookups.payees import own_accounts
from administration.lookups.settled import delay_ends
from administration.lookups.standing import statuses_today
from ledger import payees, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.contacts import contacts
from ledger.flows import Flow
from ledger.keys import Keys
from ledger.payees import Payee
from ledger.register import member_ids, people, register
from ledger.relations import heads_of, households
from ledger.rows import Rows, joined, netted, take
from ledger.settled_days import settled_rows
from ledger.status import Event, Status
from ledger.years import NEVER, anniversaries, date_of
from policies.holdings import Holding
from reports.letters.exits import Exit
from valuation.closing import Closing, latest_closing
from valuation.dues import owed_after_dues
from valuation.scheme.model import Scheme
from valuation.scheme.settings import SurvivorSettings
from valuation.scheme.storing import stored_scheme
from valuation.survivors.on_record import PartnerStatus, partner_statuses

_DUE = ("member", "happened", "amount")


@dataclass(frozen=True)
class Payment:
    due: dt.date
    amount: Decimal


@dataclass(frozen=True)
class NewPension:
    """Pensions are yearly."""

    level: Decimal
    level_from: dt.date
    delayed: Payment | None  # what it becomes, and when, under an adjustment that is delayed
    now: Decimal | None  # if that is neither
    first_payment: Decimal
    first_payment_until: dt.date
    until: dt.date | None  # if it runs for a term
    ends_in_part: bool  # as on a `Statement`


@dataclass(frozen=True)
class Case:
    """All that one letter says."""

    exit: Exit
    scheme: Scheme  # of the year of the event
    cover: SurvivorSettings | None  # as a death from now on would find it
    member_id: str
    name: str
    address: list[str]
    is_dependant: bool
    status: Status  # today
    is_suspended: bool
    due: dt.date  # when the pension starts, or the first lump sum falls due
    is_late: bool  # the news came after its year was closed
    lump_sums: list[Payment]
    pension: NewPension | None
    early_of: int | None  # the retirement age, if they retire before it
    drew_a_pension: bool
    owed: Decimal  # negative if overpaid
    partner: PartnerStatus
    has_survivor: bool
    account: str  # their own, masked
    receiver: str  # the scheme that a transfer goes to
    has_nominees: bool


def addresses(books: Books, members: Keys) -> list[list[str]]:
    """Each member's lines, as far as they are known."""
    known = contacts(books, members)
    return [list(filter(None, one)) for one in zip(known.address, known.postcode, strict=True)]


class Cases:
    """Reads the books once for a bounded number of exits."""

    def __init__(self, books: Books, exits: list[Exit]) -> None:
        self._books = books
        self._keys = keys = np.unique([one.key for one in exits])
        self._scheme_in = cache(lambda year: stored_scheme(books, year))
        self._closing_of = cache(self._closing)
        self._ids, self._names = member_ids(books, keys), people(books, keys).names
        self._addresses = addresses(books, keys)
        self._details = register(books, keys)
        self._statuses = statuses_today(books, keys)
        self._suspended = payments.suspended(books)
        self._accounts = own_accounts(books, keys)
        self._payees = payees.payees(books, keys, with_digests=True)
        self._payee_names = payees.accounts(books, self._payees)[0].name
        self._settled = settled_rows(books, members=keys)

        # Dues are booked only as far as payments have gone, so the rest is booked on trial.
        trial = Batch.trial(books)
        through = max(payments.paid_to(books), books.opens, *map(self._due_day, exits))
        self._owed = owed_after_dues(trial, through, members=keys)
        first_year = books.calendar.year_of_day(min(one.day for one in exits)) - 1
        self._pensions, self._lump_sums = (
            _dues(trial, flow, keys, first_year) for flow in (Flow.PENSION, Flow.LUMP_SUM)
        )

        latest = latest_closing(books).part(keys)
        self._pensions_now = latest.position.pension
        self._partnerships = cache(lambda day: partner_statuses(latest.partnerships, day))
        everyone = households(books, keys)
        draws = statuses_today(books, everyone) == Status.RETIRED
        heads = heads_of(books, everyone)
        self._with_survivors = set(heads[draws & (heads != everyone)].tolist())

    def _closing(self, year: int) -> Closing:
        books = self._books
        return Closing.of(books, year, books.valued[year]).part(self._keys).as_restated()

    def _due_day(self, exit: Exit) -> int:
        calendar = self._books.calendar
        if exit.valued_in is None:
            return exit.day
        return calendar.first_day(calendar.year_of_day(exit.day) + 1)

    def of(self, exit: Exit) -> Case:
        books, place = self._books, int(np.searchsorted(self._keys, exit.key))
        year = max(books.calendar.year_of_day(exit.day), books.first_year)
        own_payees = self._payees.member == exit.key
        receivers = self._payee_names[own_payees & (self._payees.payee == Payee.SCHEME)]
        scheme = self._scheme_in(year)
        starts_a_pension = exit.event in (Event.RETIRE, Event.SURVIVE) and exit.is_settled
        return Case(
            exit=exit,
            scheme=scheme,
            cover=self._scheme_in(max(year, books.open_year)).settings.cover,
            member_id=self._ids[place],
            name=self._names[place] or self._ids[place],
            address=self._addresses[place],
            is_dependant=bool(self._details.is_dependant[place]),
            status=Status(self._statuses[place]),
            is_suspended=exit.key in self._suspended,
            due=date_of(self._due_day(exit)),
            is_late=self._is_late(exit, year, place),
            lump_sums=self._lump_sums_of(exit),
            pension=self._pension(exit, scheme, place) if starts_a_pension else None,
            early_of=self._early_of(exit, scheme, place),
            drew_a_pension=bool((self._pensions["member"] == exit.key).any()),
            owed=books.currency.major(self._owed[place]),
            partner=self._partnerships(exit.day)[place]
            if scheme.settings.cover
            else PartnerStatus.NONE,
            has_survivor=exit.key in self._with_survivors,
            account=self._accounts[place],
            receiver="".join(receivers[:1]),
            has_nominees=bool((self._payees.payee[own_payees] >= Payee.FIRST_NOMINEE).any()),
        )

    def _is_late(self, exit: Exit, year: int, place: int) -> bool:
        if year not in self._books.valued:
            return False
        closing = self._closing_of(year)
        if exit.settlement:
            return exit.settlement.batch > self._books.valued[year]
        changed = closing.position.status[place] != closing.as_valued().position.status[place]
        return exit.valued_in != year or bool(changed)

    def _lump_sums_of(self, exit: Exit) -> list[Payment]:
        """A top-up, or last pay, can add a further one at the valuation that follows."""
        calendar = self._books.calendar
        own = netted(
            take(self._lump_sums, self._lump_sums["member"] == exit.key), _DUE[:2], "amount"
        )
        due = self._due_day(exit)
        last = calendar.first_day(calendar.year_of_day(due) + 1)
        others = self._settled["effective"][self._settled["member"] == exit.key]
        return [
            Payment(date_of(day), self._books.currency.major(amount))
            for day, amount in sorted(zip(own["happened"].tolist(), own["amount"], strict=True))
            if day == due
            or (due < day and (day <= last or exit.event is Event.DIE) and day not in others)
        ]

    def _pension(self, exit: Exit, scheme: Scheme, place: int) -> NewPension | None:
        books, major, due = self._books, self._books.currency.major, self._due_day(exit)
        if settled := exit.settlement:
            level, level_from = settled.starting_pension, due
            later = settled.pension_from and Payment(settled.pension_from, settled.pension)
        else:
            closing = self._closing_of(exit.valued_in or 0)
            pension = int(closing.position.pension[place])
            is_delayed = closing.scheme.settings.delayed_instalments > 0
            beyond = round(closing.holding(Holding.DELAYED)[place]) * is_delayed
            level, level_from = major(pension + beyond), books.calendar.first_day(closing.year + 1)
            new_level_from = date_of(delay_ends(books, closing.year + 1))
            later = Payment(new_level_from, major(pension)) if beyond else None
        if not level:
            return None

        year = books.calendar.year_of_day(due)
        due_days = books.calendar.due_days(year, self._scheme_in(year).settings.payments_per_year)
        next_due = np.append(due_days[due_days > due], books.calendar.first_day(year + 1))[0]
        is_first = (self._pensions["member"] == exit.key) & (self._pensions["happened"] == due)
        now = major(self._pensions_now[place])
        until = None
        if term := scheme.rule.pension_years:
            ends = int(anniversaries(np.array([due]), np.array([term]))[0]) - 1
            until = date_of(books.calendar.last_day(books.calendar.year_of_day(ends)))
        return NewPension(
            level=level,
            level_from=date_of(level_from),
            delayed=later or None,
            now=now if now and now != (later.amount if later else level) else None,
            first_payment=major(self._pensions["amount"][is_first].sum()),
            first_payment_until=date_of(next_due - 1),
            until=until,
            ends_in_part=until is not None and due != books.calendar.first_day(year),
        )

    def _early_of(self, exit: Exit, scheme: Scheme, place: int) -> int | None:
        if exit.event is not Event.RETIRE:
            return None
        details, due = self._details, self._due_day(exit)
        age = int(details.retirement_age[place]) or scheme.settings.retirement_age
        if exit.settlement and details.born[place] != NEVER:
            is_early = due < anniversaries(details.born[[place]], np.array([age]))[0]
        else:
            is_early = self._books.calendar.year_of_day(due) - details.age_origin[place] < age
        return age if is_early else None


def _dues(trial: Batch, flow: Flow, keys: np.ndarray, first_year: int) -> Rows:
    """The entries of a flow from a year on, with those that `trial` adds."""
    booked = queries.entries(trial.books, first_year, flows=[flow], names=_DUE, members=keys)
    new = trial.rows(schema.entries)
    new = take(new, new["flow"] == trial.known_code(flow))
    return joined([booked, {name: new[name] for name in _DUE}])
