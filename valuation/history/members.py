"""All that the books know today of some members' working lives, from one year on."""

from collections.abc import Mapping
from copy import copy
from functools import cache, partial

import numpy as np

from ledger import choices, news, schema
from ledger.books import Books
from ledger.employments import salaried_employments, stored_employments, with_implied
from ledger.keys import Keys, listed, places_in
from ledger.packs import MEMBERS_PER_BLOCK
from ledger.register import Register
from ledger.rows import Rows, joined, looked_up, only, summed, take
from ledger.salaries import salaries
from ledger.status import Event
from ledger.years import NEVER
from policies.rule import Rule
from policies.year import Members
from valuation.cash_flows import DatedAmounts
from valuation.history.birthdays import retirements_by_age
from valuation.history.jobs import CurrentJobs, current_jobs
from valuation.history.money import counted_money
from valuation.history.pay_periods import YearAtWork, repeated_periods
from valuation.history.payslips import Payslips, read_payroll
from valuation.history.refund_matching import after_take_backs
from valuation.history.rejoining import unreported_work
from valuation.history.transfers import counted_transfers
from valuation.history.two_jobs import earnings_by_job
from valuation.history.working_year import Exits, WorkingYear, for_a_whole_year, year_pay
from valuation.life_events import MemberEvent, in_order_of_time
from valuation.movements import Lives, joining_days
from valuation.scheme.storing import stored_scheme

# Whose history is worked on at once. A year of their monthly rows stays in the processor's cache.
MEMBERS_PER_RUN = MEMBERS_PER_BLOCK


class History:
    """Arrays are in the order of the members' keys."""

    def __init__(
        self,
        books: Books,
        members: Keys,
        details: Register,
        first_year: int,
        restated: np.ndarray,
        accrues_on_pay: bool,
        last_year: int | None = None,
    ) -> None:
        """`restated` marks those whose position before `first_year` allows for its late news.

        For the others, news from before `first_year` counts in the year in which it came. Refunds
        count up to `last_year`, which is by default the open one.
        """
        calendar = books.calendar
        start = calendar.first_day(first_year)
        self._books = books
        self._members = members
        self._keys = listed(members)
        self._employments = cache(partial(salaried_employments, books, members))
        self._joined = details.joined
        self._employer = details.employer
        self._withdrawn = details.withdrawn
        self.salaries = salaries(books, members)

        payroll = read_payroll(books, members, first_year, restated)
        slips = payroll.in_force
        # A refund lowers a row's pay, which would hide that the row is a repeat.
        self._is_repeat = repeated_periods(slips)
        # A refund counts from its own year on, however early it was booked.
        self.payslips, self._take_backs = after_take_backs(
            slips,
            calendar,
            calendar.last_day(last_year or books.open_year),
            can_be_taken=(slips.day >= start) | restated[slips.place],
        )
        self.booked = only(
            payroll.booked, calendar.year_of(payroll.booked["effective"]) == books.open_year
        )

        events = news.in_force(books, schema.events, members=members)
        events = take(events, np.argsort(events["happened"], kind="stable"))
        events["place"] = places_in(members, events["member"])
        real_year = np.maximum(calendar.year_of(events["happened"]), books.first_year)
        allowed_for = restated[events["place"]] & (events["effective"] == start)
        as_booked = (real_year < first_year) & ~allowed_for
        events["year"] = np.where(as_booked, calendar.year_of(events["effective"]), real_year)
        events["event"] = books.names(events["kind"])
        events["cash_share"] = np.zeros(len(real_year))
        retiring = events["event"] == Event.RETIRE
        if retiring.any():
            events["cash_share"][retiring] = choices.cash_shares(books, take(events, retiring))
        self._with_choices = events
        self.money = counted_money(
            self.payslips, payroll, calendar, accrues_on_pay, self._passed_on_in
        )

        self._transfers = counted_transfers(books, members)
        booked = news.standing(books, schema.transfers, books.open_year, members)
        self.booked_transfers = take(
            booked, calendar.year_of(booked["effective"]) == books.open_year
        )

    @property
    def _events(self) -> Rows:
        """Those that can change a status."""
        return take(self._with_choices, self._with_choices["event"] != Event.DEFER)

    def supposing(self, place: int, day: int, event: Event, cash_share: float) -> "History":
        """With one more event, for a quotation. A retirement takes the place of any other."""
        events = self._with_choices
        if event is Event.RETIRE:
            events = take(events, (events["place"] != place) | (events["event"] != Event.RETIRE))
        supposed = {name: np.zeros(1, column.dtype) for name, column in events.items()}
        year = self._books.calendar.year_of_day(day)
        given = {"member": self._keys[place], "place": place, "happened": day, "effective": day}
        for name, value in (
            given | {"year": year, "event": event, "cash_share": cash_share}
        ).items():
            supposed[name][0] = value
        other = copy(self)
        other._with_choices = joined([events, supposed])
        return other

    def paid_until(self, last_days: np.ndarray) -> "History":
        """Without the rows of payroll dated after each member's day, or any rejoining."""
        so_far = self.payslips.day <= last_days[self.payslips.place]
        events = self._with_choices
        is_later = events["happened"] > last_days[events["place"]]
        other = copy(self)
        other._with_choices = take(events, ~(is_later & (events["event"] == Event.REJOIN)))
        other.payslips = self.payslips.take(so_far)
        other._is_repeat = self._is_repeat[so_far]
        return other

    def cash_shares(self, keys: np.ndarray, days: np.ndarray) -> np.ndarray:
        """What these members chose to take as cash, if they retire on these days."""
        events = take(self._events, self._events["event"] == Event.RETIRE)
        place = looked_up([keys, days], [events["member"], events["happened"]])
        return np.append(events["cash_share"], 0.0)[place]

    def transfers_in(self, year: int) -> DatedAmounts:
        """Those that count in a year."""
        rows = self._transfers
        return rows.take(self._books.calendar.year_of(rows.day) == year)

    def days_of_death(self) -> np.ndarray:
        """NEVER for the living."""
        deaths = take(self._events, self._events["event"] == Event.DIE)
        days = np.full(len(self._keys), NEVER)
        days[deaths["place"]] = deaths["happened"]
        return days

    def _passed_on_in(self, places: np.ndarray) -> np.ndarray:
        """The year of each one's death, if a saver's rights then went to a survivor, or else 0."""
        books, deaths = self._books, self.days_of_death()[places]
        years = np.where(
            deaths == NEVER, 0, books.calendar.year_of(np.minimum(deaths, books.opens))
        )
        passing_on = [
            year
            for year in np.unique(years[years >= books.first_year]).tolist()
            if (cover := stored_scheme(books, year).settings.cover) and cover.pays_before_retirement
        ]
        return years * np.isin(years, passing_on)

    def has_late_rows(self) -> np.ndarray:
        """Who has contributions or events of closed years that were booked in the open one."""
        opens = self._books.opens
        events = take(self._events, self._events["effective"] == opens)
        undone = take(self.booked_transfers, self.booked_transfers["sign"] < 0)
        late = [rows["member"][rows["happened"] < opens] for rows in (self.booked, events, undone)]
        return np.isin(self._keys, np.concatenate(late))

    def year(
        self,
        year: int,
        rule: Rule,
        members: Members,
        status: np.ndarray,
        holdings: Mapping[str, np.ndarray],
    ) -> WorkingYear:
        """`status` and `holdings` are as the year began, and `members` as it ends."""
        books, count = self._books, len(self._keys)
        days = books.calendar.days(year)

        # 1. The money.
        money = self.money.of_year(year)
        both = money.employee + money.employer
        own_total, total = (summed(money.place, part, count) for part in (money.employee, both))

        # 2. The events, with those that only the contributions tell of.
        of_year = take(self._events, self._events["year"] == year)
        events = _member_events(of_year)
        transfers = self.transfers_in(year)
        has_paid = (total != 0) | np.isin(self._keys, transfers.member)
        joining = joining_days(self._joined, self._withdrawn, has_paid, days[-1])
        if members.retires_on is not None:
            by_age = retirements_by_age(
                days, members.retires_on, status, joining, self._with_choices
            )
            events = in_order_of_time([*events, *by_age])
        stopped = self._last_stopped(year)
        work = unreported_work(self.payslips, days, status, events, stopped, rule.keeps_leavers)
        lives = Lives(rule, days, status, joining, holdings)
        moved = lives.follow(in_order_of_time([*events, *work.rejoinings]), members)

        # 3. The pay that was earned between them.
        at_work = YearAtWork(
            days=days,
            is_first_year=year == books.first_year,
            service=lives.service,
            pensioners_since=work.pensioners_since,
            salaries=self.salaries,
            opted_out=self._opted_out(days),
        )
        pay = earnings_by_job(self._each_period_once(), at_work, self._keys, self._employments)
        earned = pay.given + pay.assumed
        assumed_yearly = np.divide(
            earned, moved.served, out=np.zeros(count), where=moved.served > 0
        )
        yearly = np.where(pay.given != 0, for_a_whole_year(earned, moved.served), assumed_yearly)
        keys = self._keys[money.place]
        return WorkingYear(
            moved=moved,
            employee=DatedAmounts(keys, money.day, money.employee),
            both=DatedAmounts(keys, money.day, both),
            transfers_in=transfers,
            exits=Exits.of(lives.exits, self._keys),
            silent_job=pay.silent_job,
            pay=year_pay(
                earned,
                yearly,
                pay.unknown,
                self._paid_for_other_years(days),
                moved,
                own_total,
                total,
                summed(money.place, money.sacrifice, count),
            ),
        )

    def jobs(self, year: int, work: WorkingYear) -> CurrentJobs:
        """Of those who are active after a year's `work`."""
        books, keys = self._books, self._keys
        days = books.calendar.days(year)
        held = with_implied(stored_employments(books, self._members), keys, self._employer)
        salary = self.salaries.on(np.arange(len(keys)), days[-1])
        return current_jobs(keys, held, self.payslips, work, days, salary)

    def _paid_for_other_years(self, days: range) -> np.ndarray:
        slips = self.payslips
        dated_within = (slips.day >= days[0]) & (slips.day <= days[-1])
        outside = slips.has_period & ((slips.first_day < days[0]) | (slips.last_day > days[-1]))
        return np.bincount(slips.place[dated_within & outside], minlength=len(self._keys)) > 0

    def _each_period_once(self) -> Payslips:
        return self.payslips.take(~self._is_repeat) if self._is_repeat.any() else self.payslips

    def _last_stopped(self, year: int) -> dict[int, int]:
        """By place, the day of the event that had ended a member's service before a year.

        Only those with rows of payroll are listed, since the others grow in number every year.
        """
        earlier = take(self._events, self._events["year"] < year)
        earlier = take(earlier, self.payslips.has_rows(len(self._keys))[earlier["place"]])
        stopped: dict[int, int] = {}
        for one in _member_events(earlier):
            if one.event is Event.REJOIN:
                stopped.pop(one.place, None)
            elif one.event is Event.LEAVE or one.place not in stopped:
                stopped[one.place] = one.day
        return stopped

    def _opted_out(self, days: range) -> np.ndarray:
        """Who has had back, in these days or since, all that they had paid by their end."""
        count, slips = len(self._keys), self.payslips
        refunded = np.zeros(count, bool)
        refunded[self._take_backs.place[self._take_backs.day >= days[0]]] = True
        if not refunded.any():
            return refunded
        so_far = slips.earliest_day <= days[-1]
        left = summed(slips.place, slips.money * so_far, count)
        taken = summed(slips.place, (slips.kept < 1) & so_far, count)
        return refunded & (left == 0) & (taken > 0)


def _member_events(rows: Rows) -> list[MemberEvent]:
    columns = (rows["place"].tolist(), rows["happened"].tolist(), map(Event, rows["event"]))
    return in_order_of_time(map(MemberEvent, *columns))
