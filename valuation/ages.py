"""Members' ages and days of retirement, as a scheme counts them."""

from dataclasses import replace

import numpy as np

from ledger.register import Register
from ledger.years import NEVER, anniversaries, whole_years
from policies.year import Members
from valuation.scheme.model import Scheme


def members_at(register: Register, scheme: Scheme, coming_year: int) -> Members:
    """Members as a rule sees them at the valuation that looks to a year."""
    settings = scheme.settings
    own = register.retirement_age
    retirement_age = np.where(own > 0, own, settings.retirement_age)
    members = Members(coming_year - register.age_origin, register.sex, retirement_age)
    if not settings.needs_birthdays:
        return members

    calendar = scheme.calendar
    first_day = calendar.first_day(coming_year)
    # Only someone who was forgotten before the scheme needed birthdays has none. They have gone.
    born = np.where(register.born == NEVER, first_day, register.born)
    if settings.basis.ages == "exact":
        whole = whole_years(born, np.array([first_day]))
        last, following = anniversaries(born, whole), anniversaries(born, whole + 1)
        members = replace(members, part_age=(first_day - last) / (following - last))
    if settings.settlement.on_the_day:
        days = anniversaries(born, retirement_age)
        years = np.maximum(calendar.years_from(coming_year, days), 0)
        members = replace(members, retires_on=days, retires_in=years)
    return members
