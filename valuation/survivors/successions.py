"""The deaths of a year that start a survivor's pension, and what that does to the year's events."""

from dataclasses import replace

import numpy as np

from ledger.keys import is_among, listed, places_in
from ledger.rows import last_of_each, objects
from ledger.status import Event, Status, has_gone
from ledger.years import NEVER
from valuation.history.working_year import Exits, Successions, WorkingYear, together
from valuation.scheme.model import Scheme
from valuation.survivors.partners import Partnerships


def with_survivors(
    work: WorkingYear, partnerships: Partnerships, scheme: Scheme, year: int
) -> WorkingYear:
    """`work` has followed each member alone. Whoever dies in it must have their household there."""
    moved, members = work.moved, partnerships.members
    # The counts are of members, and a survivor is none.
    died = moved.counts.died - int((moved.movements.died & partnerships.details.is_dependant).sum())
    work = replace(work, moved=replace(moved, counts=replace(moved.counts, died=died)))
    if scheme.settings.cover is None or not moved.movements.died.any():
        return work

    found = _successions(work, partnerships, scheme, year)
    if not is_among(members, found.heir).all():
        raise LookupError("a member who dies is being followed without their household")
    places = places_in(members, found.heir)
    status = moved.status.copy()
    moves = {name: column.copy() for name, column in vars(moved.movements).items()}
    exits = work.exits
    if scheme.settings.settlement.on_the_day:
        dies_too = status[places] == Status.DEAD
        status[places[~dies_too]] = Status.RETIRED
        moves["retiring"][places] = True
        moves["died"][places] = dies_too
        last = found.take(dies_too).heir
        exits = together(
            [
                exits,
                _exits(found.heir, found.day, Event.SURVIVE),
                _exits(last, partnerships.days_of_death(last), Event.DIE),
            ]
        )
        exits = exits.take(np.argsort(exits.day, kind="stable"))
    else:
        status[places] = Status.RETIRED
        converts = ~found.of_a_pensioner & (not scheme.rule.holds_pensions)
        moves["retiring"][places] = converts
        moves["was_retired"][places] = ~converts
    movements = replace(moved.movements, **moves | {"leaving": has_gone(status)})
    moved = replace(work.moved, status=status, movements=movements)
    return replace(work, moved=moved, exits=exits, successions=found)


def _successions(
    work: WorkingYear, partnerships: Partnerships, scheme: Scheme, year: int
) -> Successions:
    members = partnerships.members
    moves, exits, cover = work.moved.movements, work.exits, scheme.settings.cover
    deaths, was_retired = partnerships.deaths.copy(), moves.was_retired.copy()
    # Exits have a supposed death too, and say who had retired earlier in the year.
    dying = exits.take(exits.event == Event.DIE)
    deaths[places_in(members, dying.member)] = dying.day
    before = last_of_each(vars(exits.take(exits.event != Event.DIE)), "member")
    was_retired[places_in(members, before["member"])] = before["event"] == Event.RETIRE

    heirs = partnerships.on(NEVER, deaths)
    # Whoever was taken on as a survivor has their pension already.
    passes_on = moves.died & (heirs > 0) & ~np.isin(heirs, listed(members)[moves.was_retired])
    if cover is None or not cover.pays_before_retirement:
        passes_on &= was_retired
    if not scheme.settings.settlement.on_the_day:
        passes_on &= partnerships.days_of_death(heirs) > scheme.calendar.last_day(year)
    return Successions(listed(members), heirs, deaths, was_retired).take(passes_on)


def _exits(keys: np.ndarray, days: np.ndarray, event: Event) -> Exits:
    no_service = np.zeros(len(keys), np.int64)
    return Exits(keys, days, objects(event for _ in keys), no_service, no_service + NEVER)
