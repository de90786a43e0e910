"""How far ahead a payment run may reach."""

import datetime as dt

from ledger import schema
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.years import date_of, day_of
from valuation.scheme.stored import latest_section

_MOST_YEARS_AHEAD = 2  # past the open year
_USUAL_DAYS_AHEAD = 45  # of today


def require_near(books: Books, day: int) -> list[str]:
    """A mistyped date would pay months ahead. Returns a warning if that is only likely."""
    # Reopening years must not stop the pensions, so it is the furthest valuation that counts.
    ever_valued = int(books.small(schema.valuations, ["year"])["year"].max(initial=0))
    if day > books.calendar.last_day(max(books.open_year, ever_valued + 1) + _MOST_YEARS_AHEAD):
        cause = f"{date_of(day)} is too far ahead: value {books.open_year} first."
        raise Refusal("wrong-year", cause)
    ahead = day - day_of(dt.date.today())
    cause = f"{date_of(day)} is {counted(ahead, 'day')} after today"
    most = latest_section(books, "controls").get("most_days_ahead")
    if most is not None and ahead > most:
        advice = f"The scheme allows {most} (controls.most_days_ahead)."
        raise Refusal("bad-argument", f"{cause}. {advice}")
    if ahead > _USUAL_DAYS_AHEAD:
        return [f"{cause}. If that is a slip, do not send the file, and see `cdc cancel`."]
    return []
