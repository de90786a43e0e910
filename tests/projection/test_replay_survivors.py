"""The engine against books in which members leave pensions to partners who are on record."""

import datetime as dt

import numpy as np
import pytest
import test_replay
import test_replay_on_the_day
from couples import PAYING_FOR_LIFE
from replay import DYING, FIRST_YEAR, RETURNS, SAVERS, Replay, first_day, month_starts
from test_replay import ROUNDING
from test_replay_on_the_day import ALL, DayReplay

pytestmark = pytest.mark.slow

OF_66 = 192


def record_partners(replay, ages):
    """Of some members, by ID. An age of None says that there is no partner."""
    rows = [
        (id, f"p{id}", f"Sample p{id}", dt.date(FIRST_YEAR - 2 - age, 10, 1))
        if age
        else (id, "", "", "")
        for id, age in ages.items()
    ]
    replay.plan.book("dependants", *rows)


class CouplesReplay(Replay):
    """Entrants have no partner. Those of pensioners die independently, and in whole numbers."""

    # Their ages. Some die before the member, some in the same year and some after.
    partners_of_66 = (67, 66, 64, None)

    def __init__(self, folder, kind, policy=None, *, before, payments=1, **more):
        self.payments = payments
        survivors = {"share": 0.5, "with_partner": 0.0, "before_retirement": before}
        self.survivors = survivors
        super().__init__(folder, kind, policy, survivors=survivors, **more)

    def opening_ages(self):
        return SAVERS | {28: 16, 63: 24, 66: OF_66, 75: 1}

    def holding(self, age):
        return super().holding(age) // (8 if age == 66 else 1)

    def register(self, age, count, joined, pay):
        ids = super().register(age, count, joined, pay)
        if age == 66:
            self.pensioners = ids
            record_partners(self, {id: self.partners_of_66[n // 4 % 4] for n, id in enumerate(ids)})
        elif joined < first_day(0):
            record_partners(self, dict.fromkeys(ids, 45))
        return ids

    def events(self, cohort, t):
        def in_month(n):
            return month_starts(t)[n].replace(day=15)

        if cohort.age == 63 and cohort.age + t in DYING:
            yield from ((id, in_month(n), "die") for n, id in enumerate(cohort.active[::2]))
        elif cohort.age != 66:
            yield from super().events(cohort, t)
        else:
            for n, id in enumerate(self.pensioners):
                if cohort.age + t in DYING and n % 2:
                    yield id, in_month(n // 16), "die"
                if (age := self.partners_of_66[n // 4 % 4]) and age + t in DYING and n // 2 % 2:
                    yield f"p{id}", in_month(n // 16), "die"


def departure(replay):
    return max(test_replay.departures(replay))


@pytest.mark.parametrize(
    ("kind", "policy"),
    [
        ("fair-horizon", {}),
        ("sustainable-increase", {"accrual": "equal-value", "accrual_rate": None}),
        ("reserve-ratio", {"retrospective": True, "min_funding": 1.0, "reserve_neutral": True}),
    ],
)
def test_at_year_end_they_agree_to_the_rounding_of_cents(tmp_path, kind, policy):
    assert departure(CouplesReplay(tmp_path, kind, policy, before="pension")) < ROUNDING


@pytest.mark.parametrize(
    ("kind", "year", "changes"),
    [
        ("fair-horizon", 4, {"share": 0.0}),
        ("sustainable-increase", 2, {"share": 0.8, "before_retirement": "pension"}),
        ("reserve-ratio", 2, {"share": 0.3, "age_gap": 5}),
    ],
)
def test_so_they_do_with_lump_sums_and_an_amendment(tmp_path, kind, year, changes):
    replay = CouplesReplay(tmp_path, kind, before="lump-sum")
    replay.amend(year, survivors=replay.survivors | changes)
    assert departure(replay) < ROUNDING


def test_a_prudent_table_gives_back_its_margin_on_partners_too(tmp_path):
    # Partners of several ages would agree less well: the prudent table thins their mixture too.
    class OfOneAge(CouplesReplay):
        partners_of_66 = (64, 64, 64, None)

    replay = OfOneAge(tmp_path, "reserve-ratio", before="lump-sum", prudent=True)
    assert departure(replay) < ROUNDING


def test_by_the_month_the_engine_pays_the_rest_of_the_year_that_the_books_only_price(tmp_path):
    replay = CouplesReplay(tmp_path, "sustainable-increase", before="lump-sum", payments=12)
    projected = replay.through_the_engine().assets
    booked = [float(valuation.assets) for valuation in replay.through_the_books()]
    assert booked[0] == pytest.approx(projected[0], rel=ROUNDING)

    # In the second year half of the members of 66 die. Of their partners of 67 half are gone, and
    # half of those of 66 go in that year.
    pension = float(replay.plan.table(FIRST_YEAR).pension[replay.pensioners[0]])
    months = np.arange(12) / 12
    widowed = OF_66 / 2 * months * (0.5 + (1 - months / 2) + 1) / 4
    instalments = widowed * 0.5 * pension / 12 * (1 + RETURNS[1]) ** (1 - months)
    assert booked[1] - projected[1] == pytest.approx(instalments.sum(), rel=0.005)


class CouplesOnTheDay(DayReplay):
    """Every other pensioner has a partner, and so has each saver but the entrants."""

    def register(self, age, count, joined, pay):
        ids = super().register(age, count, joined, pay)
        if joined < first_day(0):
            record_partners(
                self, {id: 60 if age < 65 or n % 2 else None for n, id in enumerate(ids)}
            )
        return ids


@pytest.mark.parametrize("kind", PAYING_FOR_LIFE)
def test_on_the_day_they_agree_within_a_quarter_of_a_percent(tmp_path, kind):
    survivors = {"share": 0.5, "with_partner": 0.0, "before_retirement": "pension"}
    replay = CouplesOnTheDay(tmp_path, kind, **ALL, survivors=survivors)
    assert max(test_replay_on_the_day.departures(replay).values()) < 0.0025
