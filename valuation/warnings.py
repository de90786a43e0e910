"""What a valuation tells its user to look at, under any rule."""

from collections.abc import Iterator

import numpy as np

from ledger.books import Books
from ledger.errors import counted, first_few
from ledger.money import Currency
from ledger.register import named
from ledger.status import has_gone, in_scheme
from policies.actuarial.mortality import UNKNOWN
from policies.year import Year
from valuation.draft import DraftValuation
from valuation.fund_return import is_wild


def year_warnings(
    year: Year, currency: Currency, status_before: np.ndarray, newly_due: int, late_rows: int
) -> Iterator[str]:
    """About the year's money. `newly_due` is what the valuation itself had to book."""
    moves = year.movements
    has_contributions = any(year.contributions.parts())
    has_paid = year.contributions.total != year.transfers_in.total
    # What a settlement took in is no longer among the year's contributions.
    may_be_settled = np.any(year.settled.rest != 1)
    if newly_due > 0:
        yield (
            f"{currency.text(newly_due)} fell due in the year and was not booked yet. "
            "`cdc pay` has still to send it."
        )
    if is_wild(year.fund_return):
        yield (
            f"The return comes to {year.fund_return - 1:.1%}. Check the assets and the year's "
            "files."
        )
    if moves.active.any() and not has_contributions and not may_be_settled:
        yield "No contributions are booked for the year, though there are active members."
    elif idle := int((moves.active & ~has_paid).sum()):
        yield (
            f"{counted(idle, 'active member')} paid nothing in the year. `cdc reconcile` lists "
            "them: book `leave` for any who have left."
        )
    if late_rows:
        yield (
            f"Late news: {counted(abs(late_rows), 'contribution row')} of earlier years took "
            "effect in this one."
        )
    if gone := int((has_gone(status_before) & moves.leaving & has_paid).sum()):
        yield f"Contributions for {counted(gone, 'member')} who had left are settled as lump sums."


def silent_job_warnings(books: Books, keys: np.ndarray) -> Iterator[str]:
    """`keys` are those who paid from one job, which hides that the other has stopped paying."""
    if len(keys):
        yield (
            "One of two employers has sent no rows for the last months of the year, so its "
            f"salary is assumed ({named(books, keys)}). If that job has ended, import that "
            "employer's `leave`."
        )


def outcome_warnings(draft: DraftValuation) -> Iterator[str]:
    """About what the rule made of an opening or a year."""
    scheme = draft.terms.scheme
    yield from draft.outcome.notes
    if scheme.rule.needs_mortality and scheme.mortality.by_sex:
        yield from _unknown_sexes(draft)
    yield from _partners_beyond_the_table(draft)
    for name in sorted(draft.outcome.holdings.keys() & draft.members.holdings.keys()):
        yield f"The rule's holding {name} replaces the one that is kept under every rule."


def _unknown_sexes(draft: DraftValuation) -> Iterator[str]:
    members, is_dependant = draft.given.members, draft.members.register.is_dependant
    unknown = in_scheme(draft.members.status) & (members.sex == UNKNOWN)
    whose = {"member": unknown & ~is_dependant, "survivor": unknown & is_dependant}
    if members.partners:
        whose["partner"] = _have_a_partner_on_record(draft) & (members.partners.sex == UNKNOWN)
    for noun, which in whose.items():
        if which.any():
            yield (
                f"{counted(int(which.sum()), noun)} of unknown sex: valued on the mean of "
                "men's and women's mortality."
            )


def _partners_beyond_the_table(draft: DraftValuation) -> Iterator[str]:
    """Nothing is paid to them yet, so the year can be valued all the same."""
    partners, last_age = draft.given.members.partners, draft.terms.scheme.mortality.last_age
    if partners is None or not (partners.age > last_age).any():
        return
    beyond = _have_a_partner_on_record(draft) & (partners.age > last_age)
    if beyond.any():
        roll = draft.roll
        yield (
            f"The partner of member {first_few(roll.ids(beyond))} is older than the "
            f"mortality table, which ends at {last_age}, so their cover is valued at next to "
            "nothing. Book the death, or correct the date of birth."
        )


def _have_a_partner_on_record(draft: DraftValuation) -> np.ndarray:
    last_day = draft.terms.scheme.calendar.last_day(draft.year)
    return in_scheme(draft.members.status) & (draft.partnerships.on(last_day) > 0)[draft.roll.order]
