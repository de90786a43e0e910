"""The engine against books in which members leave pensions to partners who are on record."""

import datetime as dt
import itertools

import pytest
import test_replay
import test_replay_on_the_day
from couples import PAYING_FOR_LIFE
from replay import DYING, FIRST_YEAR, SAVERS, Replay, first_day, month_starts
from test_replay import ROUNDING
from test_replay_on_the_day import ALL, DayReplay

pytestmark = pytest.mark.slow

BEFORE = ("lump-sum", "pension")
OF_66 = 192
# The ages of their partners. Some die before the member, some in the same year and some after.
PARTNERS_OF_66 = (67, 66, 64, None)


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

    def __init__(self, folder, kind, policy=None, *, before, payments=1, mixed=False, **more):
        self.payments, self.mixed = payments, mixed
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
            record_partners(self, {id: PARTNERS_OF_66[n // 4 % 4] for n, id in enumerate(ids)})
        elif joined < first_day(0):
            # If `mixed`, savers who share a cell differ in what their money buys.
            has_one = [not self.mixed or n // 4 % 2 == 0 for n in range(count)]
            record_partners(
                self, {id: 45 if one else None for id, one in zip(ids, has_one, strict=True)}
            )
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
                if (age := PARTNERS_OF_66[n // 4 % 4]) and age + t in DYING and n // 2 % 2:
                    yield f"p{id}", in_month(n // 16), "die"


def departure(replay):
    found = max(test_replay.departures(replay))
    print(found)
    return found


@pytest.mark.parametrize(("kind", "before"), [*itertools.product(PAYING_FOR_LIFE, BEFORE)])
def test_at_year_end_they_agree_to_the_rounding_of_cents(tmp_path, kind, before):
    assert departure(CouplesReplay(tmp_path, kind, before=before)) < ROUNDING


@pytest.mark.parametrize(
    ("kind", "policy"),
    [
        ("sustainable-increase", {"accrual": "equal-value", "accrual_rate": None}),
        ("reserve-ratio", {"retrospective": True, "min_funding": 1.0, "reserve_neutral": True}),
    ],
)
def test_so_they_do_under_other_keys(tmp_path, kind, policy):
    assert departure(CouplesReplay(tmp_path, kind, policy, before="pension")) < ROUNDING


def test_a_prudent_table_gives_back_its_margin_on_partners_too(tmp_path):
    replay = CouplesReplay(tmp_path, "reserve-ratio", before="lump-sum", prudent=True)
    assert departure(replay) < ROUNDING


@pytest.mark.parametrize(
    ("kind", "year", "changes"),
    [
        ("fair-horizon", 2, {"share": 0.8, "before_retirement": "pension"}),
        ("sustainable-increase", 3, {"share": 0.0}),
        ("reserve-ratio", 2, {"share": 0.3, "age_gap": 5}),
    ],
)
def test_an_amendment_counts_from_its_year(tmp_path, kind, year, changes):
    replay = CouplesReplay(tmp_path, kind, before="lump-sum")
    replay.amend(year, survivors=replay.survivors | changes)
    assert departure(replay) < ROUNDING


@pytest.mark.parametrize("kind", PAYING_FOR_LIFE)
def test_monthly(tmp_path, kind):
    departure(CouplesReplay(tmp_path, kind, before="lump-sum", payments=12))


@pytest.mark.parametrize("kind", PAYING_FOR_LIFE)
def test_mixed(tmp_path, kind):
    departure(CouplesReplay(tmp_path, kind, before="pension", mixed=True))


class CouplesOnTheDay(DayReplay):
    """Every other pensioner has a partner, and so has each saver but the entrants."""

    def register(self, age, count, joined, pay):
        ids = super().register(age, count, joined, pay)
        if joined < first_day(0):
            record_partners(
                self, {id: 60 if age < 65 or n % 2 else None for n, id in enumerate(ids)}
            )
        return ids


@pytest.mark.parametrize(("kind", "before"), [*itertools.product(PAYING_FOR_LIFE, BEFORE)])
def test_on_the_day(tmp_path, kind, before):
    survivors = {"share": 0.5, "with_partner": 0.0, "before_retirement": before}
    found = test_replay_on_the_day.departures(
        CouplesOnTheDay(tmp_path, kind, **ALL, survivors=survivors)
    )
    print(found)
