"""Members gathered into cells for projection, stored with each valuation.

A cell holds members who are alike for the rule. A projection then starts at once, however large
the scheme, and never sees a single member. The fields' names are stored.
"""

import json
import zlib
from dataclasses import dataclass

import numpy as np

from ledger import schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.records import from_stored, optional, to_stored
from ledger.relations import has_dependants
from ledger.rows import groups
from ledger.status import Status, in_scheme
from ledger.years import anniversaries, whole_years
from policies.actuarial.sums import total
from policies.holdings import Holding
from policies.rule import ClosingMembers
from valuation.cell_partners import CellPartners, KnownPartners
from valuation.draft import DraftValuation

_DOCUMENT = "cells"
_RECENT_YEARS = 5  # of service: whom new entrants are taken to resemble
_NEAR_RETIREMENT = 10  # years
_ENTRY_AGES = (16, 100)
_A_LITTLE = 1e-6  # the weight of those who hold nothing yet


@dataclass(frozen=True)
class CellColumns:
    """One place in each list for each cell. Money is in minor units."""

    # What its members share
    status: list[int]
    age: list[int]
    sex: list[int]
    retirement_age: list[int]  # 0 for pensioners
    payments_left: list[int]
    # Sums over its members
    heads: list[float]
    value: list[float]
    pension: list[float]
    service: list[float]
    birth_year: list[float]
    employee: list[float]  # these three for a whole year, of those who pay in
    employer: list[float]
    pay: list[float]
    held: list[list[float]]  # what the rule gathers
    # Whether their retirement age is their own, and so beyond the reach of an amendment.
    own_retirement_age: list[int] | None = optional()
    # In a scheme that goes by birthdays, means that are weighted by value.
    part_age: list[float] | None = optional()
    part_service: list[float] | None = optional()
    term_left: list[float] | None = optional()  # `payments_left`, with its part of a year
    delayed: list[float] | None = optional()  # a sum, in one that delays its adjustments
    # Once any dependants are on record.
    is_survivor: list[int] | None = optional()
    partners: CellPartners | None = optional()


@dataclass(frozen=True)
class Entrant:
    """The mean yearly pay and contributions of recent joiners."""

    employee: float
    employer: float
    pay: float


@dataclass(frozen=True)
class StoredCells:
    """What a projection needs of a valuation, so that it reads no member."""

    cells: CellColumns
    lump_sums: int
    timing: float | None
    entry_ages: list[int]  # how many recent joiners came in at each age
    entrant: Entrant


def store_cells(batch: Batch, draft: DraftValuation) -> None:
    """Gather the members into cells, and add those to the valuation's batch."""
    content = zlib.compress(json.dumps(to_stored(_gathered(draft))).encode(), 3)
    batch.add(schema.documents, name=_DOCUMENT, content=content)


def stored_cells(books: Books, batch: int) -> StoredCells:
    """The cells that the valuation of a batch left."""
    return from_stored(StoredCells, json.loads(zlib.decompress(books.document(batch, _DOCUMENT))))


def _gathered(draft: DraftValuation) -> StoredCells:
    closing = ClosingMembers(
        members=draft.given.members,
        retired=draft.members.status == Status.RETIRED,
        service=draft.members.service,
        balances=draft.given.accounts.balances,
        pension=draft.outcome.pension,
        holdings=draft.earlier_holdings | draft.new_holdings(),
        declared=draft.outcome.declared,
    )
    active = draft.members.status == Status.ACTIVE
    recent = active & (closing.service < _RECENT_YEARS)
    joiners = recent if recent.any() else active
    entry_ages = np.clip(closing.members.age - closing.service - 1, *_ENTRY_AGES)

    def mean(holding: Holding) -> float:
        return total(closing.held(holding)[joiners]) / max(int(joiners.sum()), 1)

    return StoredCells(
        cells=_columns(draft, closing),
        lump_sums=int(closing.balances[Account.PAYABLE].sum()),
        timing=draft.year_facts.timing if draft.year_facts else None,
        entry_ages=np.bincount(entry_ages[joiners]).tolist(),
        entrant=Entrant(mean(Holding.EMPLOYEE), mean(Holding.EMPLOYER), mean(Holding.PAY)),
    )


def _columns(draft: DraftValuation, closing: ClosingMembers) -> CellColumns:
    rule = draft.terms.scheme.rule
    status = draft.members.status
    members = closing.members
    retirement_age = np.where(closing.retired, 0, members.retirement_age)
    value = closing.balances[Account.CAPITAL] + closing.balances[Account.IN_PAYMENT]
    payments_left = closing.payments_left
    term_left = closing.held(Holding.PAYMENTS_LEFT)
    own_age = (draft.members.register.retirement_age > 0) & ~closing.retired
    keys = [status, members.age, members.sex, retirement_age, payments_left, own_age]
    keys += rule.alike(closing)
    part_age = part_ages(closing)
    if part_age is not None and members.retires_in is not None:
        keys.append(birthday_groups(part_age, members.years_to_pension(closing.retired)))
        # Those born on a year's first day retire after a valuation, and the others before it.
        keys.append((part_age == 0) & ~closing.retired)
    is_survivor = draft.members.register.is_dependant
    knows_partners = has_dependants(draft.before.books)
    if knows_partners:
        keys.append(is_survivor)
    # Everyone outside the scheme falls into one cell, which is dropped.
    inside = in_scheme(status)
    cell, first = groups(*(np.where(inside, key, 0) for key in keys))
    kept = inside[first]

    def shared(values: np.ndarray) -> list[int]:
        return values[first][kept].tolist()

    def added(values: np.ndarray) -> list[float]:
        return np.bincount(cell, values, len(first))[kept].tolist()

    def by_value(values: np.ndarray) -> list[float]:
        weights = value + 1.0  # for cells in which nobody holds anything yet
        return (np.array(added(values * weights)) / added(weights)).tolist()

    def of_payers(holding: Holding) -> list[float]:
        return added(np.where(status == Status.ACTIVE, closing.held(holding), 0))

    def partners() -> CellPartners:
        weights = np.where(closing.retired | rule.holds_pensions, draft.outcome.built_up, value)
        places = (np.cumsum(kept) - 1)[cell[inside]]
        return CellPartners.of(_partners(draft).take(inside), places, weights[inside] + _A_LITTLE)

    return CellColumns(
        status=shared(status),
        age=shared(members.age),
        sex=shared(members.sex),
        retirement_age=shared(retirement_age),
        payments_left=shared(payments_left),
        heads=added(np.ones(len(status))),
        value=added(value),
        pension=added(closing.pension),
        service=added(closing.service),
        birth_year=added(draft.members.register.birth_year),
        employee=of_payers(Holding.EMPLOYEE),
        employer=of_payers(Holding.EMPLOYER),
        pay=of_payers(Holding.PAY),
        held=rule.gather(closing, cell, len(first))[kept].tolist(),
        own_retirement_age=shared(own_age.astype(np.int64)),
        part_age=None if part_age is None else by_value(part_age),
        part_service=None if members.retires_in is None else by_value(_part_service(draft)),
        term_left=by_value(term_left) if (term_left != payments_left).any() else None,
        delayed=added(closing.held(Holding.DELAYED)) if draft.given.basis.delayed else None,
        is_survivor=shared(is_survivor.astype(np.int64)) if knows_partners else None,
        partners=partners() if knows_partners else None,
    )


def _partners(draft: DraftValuation) -> KnownPartners:
    scheme = draft.terms.scheme
    last_day = scheme.calendar.last_day(draft.year)
    known = KnownPartners.of(draft.partnerships, scheme, draft.year + 1, last_day)
    return known.take(draft.roll.order)


def _part_service(draft: DraftValuation) -> np.ndarray:
    """How far into a further year of service each member is."""
    rejoined = draft.members.holdings.get(Holding.REJOINED, np.zeros(1)).astype(np.int64)
    joined = draft.members.register.joined
    began = np.where(rejoined != 0, np.maximum(joined, rejoined), joined)
    first_day = draft.terms.scheme.calendar.first_day(draft.year + 1)
    last = anniversaries(began, whole_years(began, np.array([first_day])))
    return np.clip((first_day - last) / 366, 0, 1)


def birthday_groups(part_age: np.ndarray, years_to_pension: np.ndarray) -> np.ndarray:
    """Near retirement, members share a cell only if their birthdays are in the same quarter."""
    is_near = (years_to_pension > 0) & (years_to_pension <= _NEAR_RETIREMENT)
    return (4 * part_age * is_near).astype(np.int64)


def part_ages(closing: ClosingMembers) -> np.ndarray | None:
    """How much older each is than at their last birthday, as far as the scheme goes by that."""
    members = closing.members
    if members.part_age is not None or members.retires_in is None:
        return members.part_age
    years = members.years_to_pension(closing.retired)
    return np.where(years > 0, years - members.retires_in, 0.5)
