"""When each piece of news reaches the office, and the mistakes that are made on the way."""

from bisect import bisect_left
from dataclasses import dataclass, replace

from models.lives.drawing import PENSIONER, STAYS, days, next_month
from models.lives.life import (
    AboutPartners,
    Adjustment,
    Event,
    Joining,
    PartnerDeath,
    Partnership,
    Payslip,
    Refund,
    Rise,
)
from models.scheme import FIRST_YEAR, ONE_DAY


class Timetable:
    """The office works in rounds of some months. In each, news comes before any valuation."""

    def __init__(self, scheme, draw, years, months):
        self.scheme = scheme
        self.years = range(FIRST_YEAR, FIRST_YEAR + years)
        waits = {year: days(draw.randrange(60, 180)) for year in self.years}
        valued_on = {year: scheme.last_day(year) + wait for year, wait in waits.items()}
        self.ends = []  # the last day of each round
        following = scheme.first_day(FIRST_YEAR)
        while following <= max(valued_on.values()):
            for _ in range(months):
                following = next_month(following)
            self.ends.append(following - ONE_DAY)
        self.valued_in = {year: self.round_of(day) for year, day in valued_on.items()}
        self.last = len(self.ends) - 1

    def round_of(self, day):
        return bisect_left(self.ends, day)

    def open_year(self, round):
        """As a round begins."""
        return FIRST_YEAR + sum(valued < round for valued in self.valued_in.values())


@dataclass
class Item:
    """A fact is told. Or it takes the place of a `wrong` one, and None does no more than that."""

    member: str
    fact: object
    round: int
    wrong: object = None


def first_day_of(fact):
    """The first on which a fact bears."""
    return min(fact.day, fact.span[0]) if isinstance(fact, Payslip) else fact.day


def on_time(timetable, lives):
    return [
        Item(member, fact, timetable.round_of(fact.day))
        for member, life in lives.items()
        for fact in (life.joining, *life.facts)
        if fact.day <= timetable.ends[-1]
    ]


def rulings(timetable, lives, draw):
    """Capital goes up for anyone. Only those who surely hold enough lose some, or get pension."""
    scheme = timetable.scheme
    holders = [PENSIONER] if PENSIONER in lives else []
    if scheme.kind in ("fair-horizon", "sustainable-increase"):
        holders.append(STAYS)
    from_the_start = [name for name in lives if timetable.round_of(lives[name].joining.day) == 0]
    wanted = {member: {"capital": 1} for member in draw.choices(from_the_start, k=2)}
    wanted[STAYS] = {"capital": -1}
    wanted |= {member: {"pension": draw.choice([-0.05, 0.05])} for member in holders}
    items = []
    for member, sizes in wanted.items():
        when = draw.randint(timetable.valued_in[FIRST_YEAR] + 1, timetable.last)
        amounts = {key: round(size * draw.randrange(20_000, 90_000)) for key, size in sizes.items()}
        day = scheme.first_day(timetable.open_year(when))
        items.append(Item(member, Adjustment(day, **amounts), when))
    return items


class Muddle:
    """Delays some of the news, and makes up to one mistake for each member.

    News that misses its valuation comes in one of the `late_rounds`, at most two years on.
    """

    def __init__(self, timetable, draw, late_rounds):
        self.timetable = timetable
        self.draw = draw
        self.late_rounds = late_rounds

    def of(self, items):
        muddled = []
        for member in dict.fromkeys(item.member for item in items):
            own = [replace(item) for item in items if item.member == member]
            muddled += self._of_member(sorted(own, key=_by_day_with_partners_last))
        return muddled

    def _of_member(self, items):
        self._delay(items)
        _keep_possible(items)
        mistakes = [
            *(self._wrong_amount, self._wrong_pay, self._wrong_salary, self._wrong_ruling),
            *(self._wrong_death, self._wrong_date, self._wrong_date),
            *(self._wrong_birth, self._wrong_joining),
        ]
        if _of_kind(items, Partnership):
            mistakes += [
                self._wrong_partners_birth,
                self._wrong_partners_death,
                self._wrong_death,
            ] * 2
        for mistake in self.draw.sample(mistakes, 3):
            if made := mistake(items):
                return self._put_right(items, *made)
        return items

    def _later(self, fact, earliest):
        """A round for news that could come in the `earliest`: still in time, or late."""
        timetable = self.timetable
        year = max(timetable.scheme.year_of(first_day_of(fact)), FIRST_YEAR)
        late = [
            one
            for one in self.late_rounds
            if one >= earliest and year < timetable.open_year(one) <= year + 2
        ]
        if late and self.draw.random() < 0.7:
            return self.draw.choice(late)
        in_time = timetable.valued_in.get(year, timetable.last)
        return self.draw.randint(earliest, max(in_time, earliest))

    def _delay(self, items):
        """A run of payslips is held up together, and other news piece by piece."""
        slips = _of_kind(items, Payslip)
        if slips and self.draw.random() < 0.7:
            first = self.draw.randrange(len(slips))
            held = slips[first : first + self.draw.choice([1, 3, 14])]
            when = self._later(held[0].fact, held[-1].round)
            for item in held:
                item.round = when
        for item in items:
            chance = {Payslip: 0.03, Adjustment: 0, Joining: 0.4}.get(type(item.fact), 0.5)
            is_there_at_the_start = isinstance(item.fact, Joining) and item.round == 0
            if self.draw.random() < chance and not is_there_at_the_start:
                item.round = self._later(item.fact, item.round)

    def _put_right(self, items, wrong, told_in, true=None):
        """`true` is the item in whose place the wrong fact is told, if there is one."""
        if told_in >= self.timetable.last:
            return items
        member = items[0].member
        found_in = self._later(wrong, told_in + 1)
        # What the books would rightly refuse while the mistake stands has to wait.
        for item in items:
            is_too_early = isinstance(wrong, Joining) and item.fact.day < wrong.day
            is_about_partners = isinstance(item.fact, AboutPartners) and isinstance(
                wrong, Event | PartnerDeath
            )
            if (
                isinstance(item.fact, Event)
                or is_about_partners
                or _takes_back(item.fact)
                or is_too_early
            ):
                item.round = found_in if told_in <= item.round < found_in else item.round
        if true is None:
            more = [Item(member, None, found_in, wrong)]
        else:
            true.round, true.wrong, more = found_in, wrong, []
        _keep_possible(items)
        return [*items, Item(member, wrong, told_in), *more]

    # The mistakes. Each gives a wrong fact and its round, or None if it does not fit the life.

    def _instead_of(self, candidates, change):
        if not candidates:
            return None
        item = self.draw.choice(candidates)
        return replace(item.fact, **change(item.fact)), item.round, item

    def _wrong_amount(self, items):
        """Money that was booked in excess would stand in for a late row, so the two never meet."""
        timetable = self.timetable
        is_punctual = all(
            timetable.open_year(item.round) <= timetable.scheme.year_of(item.fact.day)
            for item in _of_kind(items, Payslip)
        )
        times = self.draw.choice([0.5, 10, 10]) if is_punctual else 0.5
        return self._instead_of(
            [item for item in _of_kind(items, Payslip) if not item.fact.is_negative],
            lambda s: {"employee": int(s.employee * times), "employer": int(s.employer * times)},
        )

    def _wrong_pay(self, items):
        with_pay = [item for item in _of_kind(items, Payslip) if item.fact.pay]
        return self._instead_of(with_pay, lambda slip: {"pay": slip.pay * 3 // 2})

    def _wrong_salary(self, items):
        return self._instead_of(_of_kind(items, Rise), lambda rise: {"salary": 2 * rise.salary})

    def _wrong_birth(self, items):
        """Older, often so as to be retired, or younger, so as not to be."""
        joining = items[0].fact
        years = self.draw.choice([-6, 1, 67 - (FIRST_YEAR - joining.born.year)]) or 2
        born = joining.born - days(round(365.25 * years))
        if (joining.day - born).days < 16 * 365:
            return None
        return self._instead_of(items[:1], lambda _: {"born": born})

    def _wrong_joining(self, items):
        """On the same side of the scheme's first day, as the opening balances have it."""
        joining, start = items[0].fact, self.timetable.scheme.first_day(FIRST_YEAR)
        if joining.day < start:
            day = min(joining.day + days(self.draw.choice([-700, 3000])), start - ONE_DAY)
        else:
            day = max(joining.day + days(self.draw.choice([-300, -40, 40, 300])), start)
        return self._instead_of(items[:1], lambda _: {"day": day}) if day != joining.day else None

    def _wrong_date(self, items):
        """Of a leaving, a transfer, a retirement or a death. The order of events stays true."""
        events = _of_kind(items, Event)
        endings = [item for item in events if item.fact.kind != "rejoin"]
        if not endings or len(_of_kind(items, Event, "leave")) > 1:
            return None
        item = self.draw.choice(endings)
        day = item.fact.day + days(self.draw.choice([-1, 1]) * self.draw.randrange(10, 300))
        earlier = [one.fact.day for one in events if one.fact.day < item.fact.day]
        later = [one.fact.day for one in events if one.fact.day > item.fact.day]
        after = max([self._in_the_books_from(items), *earlier])
        if not after < day < min([self.timetable.ends[-1], *later]):
            return None
        told_in = max(item.round, self.timetable.round_of(day))
        if told_in > item.round and item is not events[-1]:
            return None
        return replace(item.fact, day=day), told_in, item

    def _wrong_death(self, items):
        """Reported at once, and so after every event that the books know of."""
        first, ends = self._in_the_books_from(items), self.timetable.ends
        events = _of_kind(items, Event)
        last = min([ends[-1], *(item.fact.day for item in events)])
        if items[0].member in (STAYS, PENSIONER) or last <= first + ONE_DAY:
            return None
        day = first + days(self.draw.randrange(1, (last - first).days))
        told_in = self.timetable.round_of(day)
        return (Event(day, "die"), told_in) if told_in >= items[0].round else None

    def _wrong_partners_birth(self, items):
        older = days(self.draw.choice([100, 2000]))
        return self._instead_of(
            _of_kind(items, Partnership), lambda one: {"born": one.born - older}
        )

    def _wrong_partners_death(self, items):
        """Of the last partner, before or after the member's own, unless they do die or leave."""
        last = _of_kind(items, AboutPartners)[-1]
        first, ends = max(self._in_the_books_from(items), last.fact.day), self.timetable.ends
        if not isinstance(last.fact, Partnership) or ends[-1] <= first + ONE_DAY:
            return None
        day = first + days(self.draw.randrange(1, (ends[-1] - first).days))
        told_in = self.timetable.round_of(day)
        return (PartnerDeath(day, last.fact.partner), told_in) if told_in > last.round else None

    def _wrong_ruling(self, items):
        timetable = self.timetable
        when = self.draw.randint(timetable.valued_in[FIRST_YEAR] + 1, timetable.last)
        day = timetable.scheme.first_day(timetable.open_year(when))
        has_yet_to_join = timetable.scheme.year_of(items[0].fact.day) > timetable.open_year(when)
        if when < items[0].round or has_yet_to_join:
            return None
        return Adjustment(day, capital=self.draw.randrange(100_000, 900_000)), when

    def _in_the_books_from(self, items):
        return max(items[0].fact.day, self.timetable.scheme.first_day(FIRST_YEAR))


def _of_kind(items, kind, event=None):
    found = [item for item in items if isinstance(item.fact, kind)]
    return [item for item in found if event is None or item.fact.kind == event]


def _by_day_with_partners_last(item):
    """So the joining comes first, though a partnership can be older."""
    return isinstance(item.fact, AboutPartners), item.fact.day


def _takes_back(fact):
    return isinstance(fact, Refund) or (isinstance(fact, Payslip) and fact.is_negative)


def _keep_possible(items):
    """Hold back news that makes no sense without earlier news. Items of a kind are by date."""
    registered = 0 if items[0].wrong else items[0].round
    for place, item in enumerate(items[1:], 1):
        earlier = items[1:place]
        needs = []
        if _takes_back(item.fact):
            needs = _of_kind(items, Payslip) + _of_kind(earlier, Refund)
            needs = [one for one in needs if one.fact.day <= item.fact.day]
        elif isinstance(item.fact, Event) and item.fact.kind == "rejoin":
            needs = _of_kind(earlier, Event)
        elif (
            isinstance(item.fact, Event) and item.fact.kind == "leave" and _of_kind(earlier, Event)
        ):
            needs = _of_kind(earlier, Event | Payslip)
        elif isinstance(item.fact, AboutPartners):
            needs = _of_kind(earlier, AboutPartners)
        item.round = max(item.round, registered, *(one.round for one in needs))
