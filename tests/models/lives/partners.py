"""Who a member's partner is on a day, for prices and for what a death leaves."""

import datetime as dt
from dataclasses import dataclass

from models.lives.life import Event, NoPartner, PartnerDeath, Partnership, Separation
from models.scheme import whole_years


@dataclass(frozen=True)
class Partner:
    """As a valuation prices them."""

    chance: float
    age: int


NOBODY = Partner(0, 0)


def death_of(life, partner):
    days = [one.day for one in life.all(PartnerDeath) if one.partner == partner]
    return min(days, default=dt.date.max)


def partnership_on(life, day):
    """At the end of a day, or for the dead the one that they left. None if there is no cover."""
    day = _while_alive(life, day)
    if any(event.cover == "no" and event.day <= day for event in life.all(Event)):
        return None
    parted = [one.partner for one in life.all(Separation) if one.day < day]
    for one in life.all(Partnership):
        if one.day <= day < death_of(life, one.partner) and one.partner not in parted:
            return one
    return None


def priced_partner(scheme, life, year):
    """At that year's valuation. Sexes are not known, so an assumed one is of the member's age."""
    if scheme.survivors is None:
        return NOBODY
    last_day, first_day = scheme.last_day(year), scheme.first_day(year + 1)
    if found := partnership_on(life, last_day):
        return Partner(1, whole_years(found.born, first_day))
    told = life.all(Partnership | NoPartner) + [one for one in life.all(Event) if one.cover == "no"]
    if any(one.day <= _while_alive(life, last_day) for one in told):
        return NOBODY
    return Partner(scheme.survivors["with_partner"], whole_years(life.joining.born, first_day))


def heir(scheme, life, year, was_retired):
    """The partnership whose partner gets a pension, if the member dies in that year."""
    if scheme.survivors is None or not (was_retired or scheme.pays_before_retirement):
        return None
    found = partnership_on(life, scheme.last_day(year))
    return found if found and death_of(life, found.partner) > scheme.last_day(year) else None


def _while_alive(life, day):
    return min([day, *(event.day for event in life.all(Event) if event.kind == "die")])
