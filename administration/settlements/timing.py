"""Whether a scheme can settle on a day, with the reason if it cannot."""

from ledger.books import Books
from ledger.errors import Refusal
from ledger.years import date_of
from policies.on_the_day import settling_on_the_day
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.settling.span import MOST_YEARS_AWAITED


def scheme_on_the_day(books: Books, day: int, what: str) -> Scheme:
    """That of the day's year, which must be open and settle so. `what` begins a sentence."""
    year = books.calendar.year_of_day(day)
    require_open(books, day, what)
    scheme = stored_scheme(books, year)
    require_values_within_a_year(scheme)
    if not scheme.settings.settlement.on_the_day:
        raise Refusal(
            "not-applicable",
            f"In {year} this scheme settles at year end, with `cdc value`. To settle on any day, "
            'set [settlement] timing = "on-the-day" with `cdc amend`.',
        )
    return scheme


def require_open(books: Books, day: int, what: str) -> None:
    """The day must not lie in a closed year."""
    if day < books.opens:
        year = books.calendar.year_of_day(day)
        cause = f"{what} cannot be dated {date_of(day)}, since {year} is closed"
        raise Refusal("wrong-year", f"{cause}. The open year began on {date_of(books.opens)}.")


def require_values_within_a_year(scheme: Scheme) -> None:
    """A user's rule need not have them."""
    if settling_on_the_day(scheme.rule) is None:
        cause = f"The rule {scheme.rule.kind} has no values within a year"
        raise Refusal("not-applicable", f"{cause}, so it settles at year end, with `cdc value`.")


def is_near(books: Books, day: int) -> bool:
    """Whether few enough valuations are awaited for a settlement on that day."""
    return books.calendar.year_of_day(day) <= books.open_year + MOST_YEARS_AWAITED


def require_near(books: Books, day: int, what: str) -> None:
    """A mistyped year could otherwise retire everybody."""
    if not is_near(books, day):
        cause = f"{what} cannot be dated {date_of(day)}, since {books.open_year} is not valued yet"
        raise Refusal("wrong-year", f"{cause}. Check the date.")
