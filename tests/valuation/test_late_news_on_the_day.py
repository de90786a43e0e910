"""Nor do rights depend on the order of news where members are settled on their own day.

The lives are those of `test_late_news`, with a mark at each month's end and a `settle` in each
round. A lump sum that did not wait for a valuation is final, so it does depend on when it was
told. Those members' news always comes on time.
"""

import random

import pytest
from models import sample
from models.lives import telling
from models.lives.drawing import STORIES, days, next_month
from models.lives.life import Joining, Life, Payslip
from models.lives.office import Office
from models.scheme import FIRST_YEAR, ONE_DAY
from test_late_news import COUPLES, Case, has_survivors

import cdc

ANCHOR = "anchor"


class CaseOnTheDay(Case):
    """Multiples of 4 delay their adjustments."""

    def __init__(self, folder, name, seed, years, months, stories=STORIES):
        super().__init__(folder, name, seed, years, months, stories)
        scheme, draw = self.scheme, random.Random(f"{self.seed} marks")
        self.settlement = {"timing": "on-the-day"}
        if scheme.kind not in ("reserve-fund", "individual"):
            self.settlement |= {"most_cash": 0.2, "adjustment_delay_months": 5 * (seed % 4 == 0)}
        self.marks = {}
        following = scheme.first_day(FIRST_YEAR)
        while following <= self.timetable.ends[-1]:
            following = next_month(following)
            self.marks[following - ONE_DAY] = round(draw.uniform(-0.1, 0.1), 4)
        self.did_not_wait = set()
        if self.openings:
            self._add_an_anchor()

    def _add_an_anchor(self):
        """One member so large that no late news of the others can move what is declared."""
        start = self.scheme.first_day(FIRST_YEAR)
        life = Life(Joining(start - days(4000), start - days(15_000), salary=0))
        self.openings[ANCHOR] = sample.opening_row(self.scheme.kind, 41, 2 * 10**13, 0)
        self.news += telling.on_time(self.timetable, {ANCHOR: life})

    def _run(self, way, news, back_to=None):
        timetable, draw = self.timetable, random.Random(f"{self.seed} {way} office")
        office = Office(
            self.folder / way, self.scheme, self.markets, self.openings, draw, self.settlement
        )
        punctual = {ANCHOR, *self.did_not_wait}
        if way == "late":  # money that comes late earns less
            punctual |= {item.member for item in news if self._is_late_money(item)}
        self.muddled_members = {item.member for item in news} - punctual
        news = [item for item in news if item.member not in punctual]
        news += [item for item in self.news if item.member in punctual]

        for round, today in enumerate(timetable.ends):
            for day, fund_return in self.marks.items():
                if timetable.round_of(day) == round:
                    cdc.mark(office.db, day, fund_return=fund_return)
            items = [item for item in news if item.round == round]
            office.book(items)
            if back_to and round and (year := back_to(office, round, items)) < office.open_year:
                office.reopen(year)
                office.pay(today)
                office.value_up_to(timetable.open_year(round))
            for made in cdc.settle(office.db, today).settlements:
                if way == "on-time" and made.date > self.scheme.last_day(office.open_year):
                    self.did_not_wait |= {made.member_id} if made.lump_sum else set()
            office.pay(today)
            office.value_up_to(timetable.open_year(round + 1))
        return office

    def _is_late_money(self, item):
        if not isinstance(item.fact, Payslip):
            return False
        is_other_money = item.wrong and item.wrong.employee != item.fact.employee
        is_late = self.timetable.open_year(item.round) > self.scheme.year_of(item.fact.day)
        return is_other_money or is_late

    def muddled_but_for_the_money(self):
        draw = random.Random(f"{self.seed} late")
        news = _PayrollOnTime(self.timetable, draw, self._rounds_after_a_valuation()).of(self.news)
        return self._run("late", news)


class _PayrollOnTime(telling.Muddle):
    def _delay(self, items):
        super()._delay([item for item in items if not isinstance(item.fact, Payslip)])


def check(case):
    last_day = case.timetable.ends[-1]
    on_time = case.on_time().rights(last_day)
    reopened = case.muddled_and_reopened()
    assert reopened.rights(last_day) == on_time
    if not case.openings:  # without an anchor, late news moves everyone's terms
        assert cdc.verify(case.muddled().db).problems == []
        return reopened

    late = case.muddled_but_for_the_money()
    assert "restatement" in set(cdc.batches(late.db).kind), "this seed shows nothing"
    for member, found in late.rights(last_day).items():
        assert found.pop("status") == on_time[member].pop("status")
        # In cents. The others are a millionth of the anchor, and a cent of pension is worth 35.
        assert found == pytest.approx(on_time[member], rel=1e-5, abs=70), member
    assert cdc.verify(late.db).problems == []
    return reopened


@pytest.mark.slow
@pytest.mark.parametrize(("design", "seed"), [("sustainable-increase", 12), ("capped", 6)])
def test_rights_do_not_depend_on_the_order_of_news(tmp_path, design, seed):
    check(CaseOnTheDay(tmp_path, design, seed, years=2, months=6))


@pytest.mark.slow
def test_nor_do_those_of_their_partners(tmp_path):
    case = CaseOnTheDay(tmp_path, "fair-horizon, pension", 4, years=2, months=6, stories=COUPLES)
    assert has_survivors(check(case), case)
