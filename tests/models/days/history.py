"""The years of the worked case in turn, and all that is due by a day."""

import math
from copy import copy
from dataclasses import dataclass

from models.days import case
from models.days.capital import Individual, ReserveFund, ReserveRatio, ReturnSmoothing
from models.days.case import DELAY, MARKS, RETURNS, VALUED_ON, Exit, month_end
from models.days.pensions import FairHorizon, SustainableIncrease
from models.days.prices import years_to
from models.days.stretch import Account, Stretch
from models.scheme import FIRST_YEAR, ONE_DAY

RULES = {
    "reserve-ratio": ReserveRatio,
    "return-smoothing": ReturnSmoothing,
    "reserve-fund": ReserveFund,
    "fair-horizon": FairHorizon,
    "individual": Individual,
    "sustainable-increase": SustainableIncrease,
}


@dataclass(frozen=True)
class Settled:
    exit: Exit
    lump_sum: int
    pension: int


@dataclass
class Passage:
    """A member's, from a valuation through their exits up to a day."""

    account: Account
    settled: list[Settled]
    instalments: list  # days and amounts, for as long as the member is there


def latest_valued(today):
    """The year of the last valuation that was made before a day's settlements and payments."""
    return max([FIRST_YEAR - 1, *(year for year, day in VALUED_ON.items() if day <= today)])


class History:
    """The office settles and pays at the end of each month."""

    def __init__(self, kind):
        self.scheme = scheme = case.scheme(kind)
        self.people = case.people(kind)
        self.opening_assets = sum(one.size for one in self.people) * 11 // 10
        first_day = scheme.first_day(FIRST_YEAR)
        accounts = {one.name: Account(one, retired=one.birthday < first_day) for one in self.people}
        self.valuations = {FIRST_YEAR - 1: RULES[kind](scheme, self.opening_assets, accounts)}
        for year in RETURNS:
            self.valuations[year] = self._value(year)

    def settlement(self, person, exit):
        """As it was first made."""
        valued = latest_valued(month_end(exit.day))
        return self._passage(valued, person, exit.day).settled[-1]

    def due(self, person, today):
        """All their pensions and lump sums up to a day, as they are known on it."""
        scheme, valued = self.scheme, latest_valued(today)
        exits = [exit for exit in person.exits if exit.day <= today]
        total = sum(self.settlement(person, exit).lump_sum for exit in exits)
        for year in range(FIRST_YEAR - 1, valued + 1):
            until = today if year == valued else scheme.last_day(year + 1)
            total += sum(amount for _, amount in self._passage(year, person, until).instalments)
            total += self.valuations[year].lump_sums.get(person.name, 0)
        return total

    def _value(self, year):
        scheme, before, growth = self.scheme, self.valuations[year - 1], 1 + RETURNS[year]
        last_day = scheme.last_day(year)
        assets = (before.assets - sum(before.lump_sums.values())) * growth
        accounts, stretches, settled = {}, {}, 0
        for person in self.people:
            passage = self._passage(year - 1, person, last_day)
            flows = [(day, -amount) for day, amount in passage.instalments]
            flows += [(p.day, p.amount) for p in person.payments if scheme.year_of(p.day) == year]
            for one in passage.settled:
                lump_sum = self.settlement(person, one.exit).lump_sum
                flows.append((one.exit.day + ONE_DAY, -lump_sum))
                settled += lump_sum
            assets += sum(amount * growth ** scheme.part(day, year) for day, amount in flows)
            accounts[person.name] = passage.account
            stretches[person.name] = self._stretch(year - 1, passage, last_day, [growth])
        return before.closed(scheme.cents(assets), accounts, stretches, settled)

    def _passage(self, valued, person, until):
        scheme, valuation = self.scheme, self.valuations[valued]
        account = copy(valuation.accounts[person.name])
        passage = Passage(account, [], self._instalments(valued, account, until))
        for exit in person.exits:
            if scheme.last_day(valued) < exit.day <= until:
                growth = self._interim_growth(valuation, exit.day)
                stretch = self._stretch(valued, passage, exit.day, growth)
                starts = years_to(scheme, valued, exit.day)
                lump_sum = valuation.settle(account, exit, starts, stretch)
                account.retired = exit.kind == "retire" and case.pays_pensions(scheme.kind)
                account.gone = not account.retired
                if account.gone:
                    account.value = account.pension = account.old_level = 0
                    passage.instalments = [one for one in passage.instalments if one[0] <= exit.day]
                else:
                    passage.instalments = self._instalments(valued, account, until, exit.day)
                passage.settled.append(Settled(exit, lump_sum, account.pension))
        return passage

    def _instalments(self, valued, account, until, starts=None):
        """A pension that starts between two due days begins with the rest of that month."""
        scheme = self.scheme
        due = []
        for year in range(valued + 1, scheme.year_of(until) + 1):
            amounts = scheme.instalments(account.pension)
            if year == valued + 1:
                amounts[:DELAY] = scheme.instalments(account.old_level)[:DELAY]
            for day, amount in zip(scheme.due_days(year), amounts, strict=True):
                last = month_end(day)
                if starts and day < starts <= last:
                    share = (last.day - starts.day + 1) / last.day
                    due.append((starts, scheme.cents(amount * share)))
                elif not starts or day >= starts:
                    due.append((day, amount))
        return [(day, amount) for day, amount in due if day <= until and amount]

    def _interim_growth(self, valuation, day):
        """In each year since: its latest mark, carried on at the expected return."""
        scheme = self.scheme
        growth = []
        for year in range(valuation.year + 1, scheme.year_of(day) + 1):
            until, before = min(day, scheme.last_day(year)), scheme.last_day(year - 1)
            marked = max([before, *(one for one in MARKS if one <= until)])
            since = (until - marked) / (scheme.last_day(year) - before)
            growth.append((1 + MARKS[marked] if marked > before else 1) * valuation.expected**since)
        return growth

    def _stretch(self, valued, passage, last_day, growth):
        """From the member's last settlement, if any. Pay of the last day's month is taken in."""
        scheme = self.scheme

        def time(day):
            return years_to(scheme, valued, day)

        end = time(last_day + ONE_DAY)

        def fund(since, most=math.inf):
            total = 1.0
            for year, factor in enumerate(growth):
                stops = min(end, year + 1)
                yearly = min(factor ** (1 / (stops - year)), most)
                total *= yearly ** max(stops - max(since, year), 0)
            return total

        first_day = scheme.first_day(valued + 1)
        stood = passage.settled[-1].exit.day if passage.settled else first_day - ONE_DAY
        payments = [p for p in passage.account.person.payments if p.day >= first_day]
        payments = [(time(p.day), p) for p in payments if p.day <= month_end(last_day)]
        return Stretch(
            start=time(stood + ONE_DAY),
            end=end,
            payments=[one for one in payments if one[1].day > month_end(stood)],
            taken_in=[one for one in payments if one[1].day <= month_end(stood)],
            drawn=[(time(day), amount) for day, amount in passage.instalments if day <= last_day],
            fund=fund,
        )
