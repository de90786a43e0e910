"""The birthday on which a member would retire, for commands that have no need to load the rule."""

import numpy as np

from ledger.books import Books
from ledger.register import Register
from ledger.years import NEVER, anniversaries
from valuation.scheme.stored import scheme_record


def birthdays_of(books: Books, details: Register) -> np.ndarray:
    """The day on which each reaches the retirement age that holds then. NEVER if it is not kept."""

    def at_the_age_of(year: int) -> np.ndarray:
        usual = scheme_record(books, year).written["retirement_age"]
        ages = np.where(details.retirement_age > 0, details.retirement_age, usual)
        return anniversaries(details.born, ages)

    days = at_the_age_of(books.open_year)
    years = books.calendar.year_of(np.where(details.born == NEVER, books.opens, days))
    for year in np.unique(years[years != books.open_year]).tolist():
        days = np.where(years == year, at_the_age_of(year), days)
    return np.where(details.born == NEVER, NEVER, days)
