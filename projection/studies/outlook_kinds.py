"""The kinds of member that can share their probes in an outlook."""

from typing import NamedTuple

import numpy as np

from ledger.rows import groups
from ledger.status import in_scheme
from projection.population.members import retirement_times
from projection.source import StudySource
from valuation.cell_partners import KnownPartners
from valuation.closing import Closing

# `Kinds.partner` is one of the first two, or the third plus the partner's kind of life.
_NONE, _ASSUMED, _ON_RECORD = range(3)


class Kinds(NamedTuple):
    """All that a member's probes depend on. These are the columns of `kinds_of`."""

    age: np.ndarray
    sex: np.ndarray
    retires: np.ndarray  # after so many years; 0 for pensioners
    payments_left: np.ndarray
    is_overdue: np.ndarray  # past their retirement age
    partner: np.ndarray

    @property
    def partners(self) -> KnownPartners:
        life = np.maximum(self.partner - _ON_RECORD, 0)
        return KnownPartners(self.partner == _ASSUMED, self.partner >= _ON_RECORD, life, 0 * life)


def kinds_of(source: StudySource, closing: Closing) -> np.ndarray:
    """[member, column] Members whose rows are equal can share their probes."""
    return _kinds(source, closing, _partners(source, closing))


def kinds_around(source: StudySource, closing: Closing) -> list[tuple[np.ndarray, np.ndarray]]:
    """The same, with each member's weight. By exact ages, a partner lies between two kinds."""
    known = _partners(source, closing)
    kinds = _kinds(source, closing, known)
    if not known.part_age.any():
        return [(kinds, np.ones(len(kinds)))]
    return [(kinds, 1 - known.part_age), (_with_older_partners(kinds), known.part_age)]


def distinct(source: StudySource, kinds: np.ndarray) -> np.ndarray:
    """All kinds that need probes, for some rows of `kinds_of`."""
    if not len(kinds):
        return np.zeros((1, len(Kinds._fields)), np.int64)  # the middle return is still needed
    if source.books and source.books.scheme.settings.basis.ages == "exact":
        kinds = np.concatenate([kinds, _with_older_partners(kinds)])
    _, first = groups(*kinds.T)
    return kinds[first]


def years_to_pension(source: StudySource, closing: Closing) -> np.ndarray:
    valued = closing.members
    own_age = closing.register.retirement_age
    return retirement_times(source, valued.members.age, own_age, valued.retired)


def retirement_ages(source: StudySource, closing: Closing) -> np.ndarray:
    """Each member's own, or the scheme's as it is amended by the time that they retire."""
    valued = closing.members
    years = years_to_pension(source, closing)
    by_year = [source.scheme_in(t).settings.retirement_age for t in range(years.max(initial=1) + 1)]
    amended = (closing.register.retirement_age == 0) & in_scheme(closing.position.status)
    amended &= ~valued.retired
    by_the_scheme = np.array(by_year)[np.maximum(years - 1, 0)]
    return np.where(amended, by_the_scheme, valued.members.retirement_age)


def _kinds(source: StudySource, closing: Closing, known: KnownPartners) -> np.ndarray:
    valued = closing.members
    members = valued.members
    years = years_to_pension(source, closing)
    is_overdue = (members.age >= members.retirement_age) & ~valued.retired
    partner = np.select(
        [known.unrecorded, known.recorded], [_ASSUMED, _ON_RECORD + known.life], _NONE
    )
    kinds = Kinds(members.age, members.sex, years, valued.payments_left, is_overdue, partner)
    return np.stack(kinds, 1).astype(np.int64)


def _partners(source: StudySource, closing: Closing) -> KnownPartners:
    """They alter a member's own pension only where money has yet to buy it."""
    saving = ~closing.members.retired
    if not source.pays_survivors or all(one.rule.accrues_on_pay for _, one in source.terms):
        nobody = np.zeros(len(saving), bool)
        return KnownPartners(nobody, nobody, nobody.astype(np.int64), nobody.astype(float))
    last_day = closing.books.calendar.last_day(closing.year)
    known = KnownPartners.of(closing.partnerships, closing.scheme, closing.year + 1, last_day)
    return KnownPartners(*(column * saving for column in known))


def _with_older_partners(kinds: np.ndarray) -> np.ndarray:
    columns = Kinds(*kinds.T)
    return np.stack(columns._replace(partner=columns.partner + (columns.partner >= _ON_RECORD)), 1)
