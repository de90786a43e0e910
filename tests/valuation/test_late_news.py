"""A member's rights do not depend on the order in which true news arrives.

Random working lives are booked three times: on time, muddled but put right with `reopen`, and
muddled with no year reopened. `tests/models/lives` draws them, and works out what each is due.
"""

import random
from dataclasses import asdict, dataclass, field, replace

import pytest
from helpers import slow
from models import sample
from models.lives import telling
from models.lives.drawing import STORIES, draw_lives
from models.lives.life import Event
from models.lives.office import Office, cents
from models.lives.pairing import pair_off
from models.lives.rights import rights
from models.news import Market
from models.scheme import FIRST_YEAR, Scheme
from survivor_helpers import MONTHLY, PAY_FOR_LIFE

import cdc


@dataclass(frozen=True)
class Design:
    kind: str
    options: dict = field(default_factory=dict)
    has_model: bool = True  # if not, the books are only held against each other
    before_retirement: str = ""  # if the scheme pays survivors


DESIGNS = {kind: Design(kind) for kind in sample.POLICIES} | {
    "equal-value": Design("sustainable-increase", {"accrual": "equal-value", "accrual_rate": None}),
    "retrospective": Design("reserve-ratio", {"retrospective": True, "min_funding": 1.0}),
    "uniform": Design("fair-horizon", {"adjustment": "uniform"}),
    "reserve-neutral": Design("reserve-ratio", {"reserve_neutral": True}, has_model=False),
    "capped": Design(
        "reserve-fund",
        {
            "max_replacement_rate": 0.05,
            "top_up_order": "longest-service",
            "unvested_employer_rate": 0.02,
        },
        has_model=False,
    ),
}
WITH_PARTNERS = {
    f"{name}, {before}": replace(DESIGNS[name], before_retirement=before)
    for name in (*PAY_FOR_LIFE, "equal-value", "retrospective", "reserve-neutral")
    for before in ("lump-sum", "pension")
}
COUPLES = (
    *("dies_retired", "dies_retired-2", "dies_retired-3", "dies_retired-4", "pensioner"),
    *("dies_in_service", "retires_early"),
)


def slack(kind, years):
    """In cents, on a yearly pension and on a sum of money: what rounding can add up to.

    The model rounds as the rules do, but one member alone cannot repeat a split by largest
    remainder. Each such split can be a cent out, and that cent then earns.
    """
    return {
        "return-smoothing": (0, 0),  # nothing is split
        "reserve-ratio": (0, 0),
        "individual": (0, 2 * (years + 1)),  # the return and the experience, and the opening
        "reserve-fund": (0, 2 * years),  # the rebate, whose total is rounded too, or the top-up
        "fair-horizon": (1, 2),  # levels are never rounded, so nothing is carried forward
        # Each year rounds what pay earns and then the adjusted pension, and the books round a
        # refunded row's pay as well. A value is a pension times a price of up to 35. It also
        # shares in what the rounding of the others' pensions leaves over: another cent's worth.
        "sustainable-increase": (years, 35 * (years + 1)),
    }[kind]


class Case:
    """One scheme with its true news. Odd seeds start empty, and multiples of 3 have rulings."""

    def __init__(self, folder, name, seed, years, months, stories=STORIES):
        self.folder = folder
        self.design = design = (DESIGNS | WITH_PARTNERS)[name]
        self.seed = f"{name} {seed}"
        draw = random.Random(self.seed)
        policy = sample.POLICIES[design.kind] | design.options
        policy = {key: value for key, value in policy.items() if value is not None}
        self.scheme = Scheme(design.kind, policy, {}, sample.MORTALITY, 3, 12)
        if before := design.before_retirement:
            survivors = {"share": 0.6, "with_partner": 0.7, "before_retirement": before}
            self.scheme = replace(self.scheme, survivors=survivors)
        self.timetable = timetable = telling.Timetable(self.scheme, draw, years, months)
        taken_on = seed % 2 == 0
        lives = draw_lives(self.scheme, draw, stories, years, timetable.ends[-1], taken_on)
        if self.scheme.survivors:
            pair_off(self.scheme, draw, lives, timetable.ends[-1])
        self.openings = {member: life.opening for member, life in lives.items() if life.opening}
        self.markets = {
            year: Market(round(draw.uniform(-0.2, 0.25), 4), sample.zero_rates(draw))
            for year in (FIRST_YEAR - 1, *timetable.years)
        }
        self.news = telling.on_time(timetable, lives)
        if seed % 3 == 0:
            self.news += telling.rulings(timetable, lives, draw)

    def on_time(self):
        return self._run("on-time", self.news)

    def muddled_and_reopened(self):
        """Whatever has missed its valuation comes in one of two rounds, which reopen for it."""

        def back_to(office, round, items):
            return min(map(office.first_year_of, items), default=office.open_year)

        draw = random.Random(f"{self.seed} reopened")
        late_rounds = draw.sample(self._rounds_after_a_valuation(), 2)
        news = telling.Muddle(self.timetable, draw, late_rounds).of(self.news)
        return self._run("reopened", news, back_to)

    def muddled(self):
        """Half the seeds reopen the latest year once, with its members restated already."""
        draw = random.Random(f"{self.seed} late")
        rounds = self._rounds_after_a_valuation()
        reopens_in = draw.choice([None, draw.choice(rounds)])

        def back_to(office, round, items):
            return office.open_year - (round == reopens_in)

        return self._run(
            "late", telling.Muddle(self.timetable, draw, rounds).of(self.news), back_to
        )

    def _rounds_after_a_valuation(self):
        return range(self.timetable.valued_in[FIRST_YEAR] + 1, self.timetable.last + 1)

    def _run(self, way, news, back_to=None):
        timetable, draw = self.timetable, random.Random(f"{self.seed} {way} office")
        office = Office(self.folder / way, self.scheme, self.markets, self.openings, draw)
        for round, today in enumerate(timetable.ends):
            items = [item for item in news if item.round == round]
            office.book(items)
            if back_to and round and (year := back_to(office, round, items)) < office.open_year:
                office.reopen(year)
            office.pay(today)  # also while a valuation is awaited, or a year is reopened
            is_changed = office.open_year < timetable.open_year(round + 1)
            is_changed |= any(office.first_year_of(item) < office.open_year for item in items)
            office.value_up_to(timetable.open_year(round + 1))
            is_awaited = today > self.scheme.last_day(office.open_year)
            # The reopened books are held against those on time instead.
            has_model = self.design.has_model and way != "reopened"
            if has_model and round and is_changed and not is_awaited:
                self._hold_against_model(office, today, _wrong_events(news, round), way)
        return office

    def _hold_against_model(self, office, today, left_out, way):
        on_pension, on_money = slack(self.scheme.kind, office.open_year - FIRST_YEAR)
        share = 0
        if self.scheme.survivors:  # a price that is out by that share can tip each year's cent
            on_pension = office.open_year - FIRST_YEAR
            on_money, share = 50 * (on_pension + 1), MONTHLY
        allowed = {
            "pension": on_pension,
            "built_up": on_pension,
            "balance": on_money + on_pension,
            "lump_sums": on_money,
            "due": on_money + on_pension * (office.open_year - FIRST_YEAR + 1),
        }
        expected = {}
        for member in office.lives.keys() - left_out:
            life, arrivals = office.lives[member], office.arrivals[member]
            own, of_partners = rights(self.scheme, life, arrivals, office.declared, today)
            expected |= {member: own} | of_partners
        wrong, everyones = [], office.rights(today)
        for member in sorted(expected):
            found, due = everyones[member], asdict(expected[member])
            if found["status"] != due["status"]:
                wrong.append(f"{member} is {found['status']}, not {due['status']}")
            for name, most in allowed.items():
                if due[name] is not None and abs(found[name] - due[name]) > most + share * abs(
                    due[name]
                ):
                    wrong.append(f"{member} has {name} {found[name]}, not {due[name]:.1f}")
        assert not wrong, f"{way}, on {today}: " + "; ".join(wrong)


def _wrong_events(news, round):
    """Whom a wrong event is on record for. Their life makes no sense until it is put right."""
    return {item.member for item in news if isinstance(item.wrong, Event) and item.round > round}


def assert_named_flows_pay(office):
    """Nothing else moves a member's balance at the scheme's cost between valuations."""
    journal = cdc.journal(office.db)
    batches = cdc.batches(office.db)
    restatements = batches.batch[batches.kind == "restatement"]
    assert len(restatements), "nobody was restated, so this seed shows nothing"
    restating = journal[journal.batch.isin(restatements)]
    at_a_cost = restating[(restating.debit == "reserve") | (restating.credit == "reserve")]
    assert set(at_a_cost.flow) <= {"restatement", "benefit_correction"}
    entries = journal[journal.flow == "restatement"]
    costs = entries.amount.where(entries.debit == "reserve", -entries.amount)
    for year in range(FIRST_YEAR, office.open_year):
        cost = cents(costs[entries.year == year].sum())
        lines = cdc.valuation(office.db, year).roll_forward
        shown = [
            (cents(line.assets), cents(line.liabilities), cents(line.reserve))
            for line in lines
            if line.flow == "restatement" and line.liabilities
        ]
        assert shown == ([(0, cost, -cost)] if cost else [])


def has_survivors(office, case):
    found = office.rights(case.timetable.ends[-1])
    return any(found[id]["due"] for id in found.keys() - office.lives.keys())


def check(case):
    reopened = case.muddled_and_reopened()
    last_day = case.timetable.ends[-1]
    assert reopened.rights(last_day) == case.on_time().rights(last_day)
    late = case.muddled()
    assert_named_flows_pay(late)
    assert cdc.verify(late.db).problems == []
    return reopened


# To be quick, each rule gets two stories here. The seeds are ones with plenty of late news.
@pytest.mark.parametrize(
    ("design", "seed", "stories"),
    [
        slow(("reserve-ratio", 6, ["dies_in_service", "dies_retired"])),
        slow(("return-smoothing", 22, ["works_on", "transfers"])),
        slow(("reserve-fund", 5, ["rejoins", "overpays"])),
        slow(("fair-horizon", 4, ["retires_early", "retires"])),
        slow(("individual", 13, ["joins", "leaves"])),
        ("sustainable-increase", 12, ["opts_out", "comes_back"]),
    ],
)
def test_rights_do_not_depend_on_the_order_of_news(tmp_path, design, seed, stories):
    check(Case(tmp_path, design, seed, years=2, months=6, stories=stories))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "seed"), [*((name, 6) for name in DESIGNS), *((kind, 9) for kind in sample.POLICIES)]
)
def test_nor_with_every_story_over_four_years(tmp_path, design, seed):
    reopened = check(Case(tmp_path, design, seed, years=4, months=6))
    assert cdc.verify(reopened.db).problems == []


@pytest.mark.slow
@pytest.mark.parametrize("design", ["return-smoothing", "sustainable-increase"])
def test_nor_when_the_office_works_month_by_month(tmp_path, design):
    check(Case(tmp_path, design, seed=12, years=3, months=1))


@pytest.mark.slow
def test_nor_do_those_of_their_partners(tmp_path):
    case = Case(tmp_path, "reserve-ratio, pension", 2, years=2, months=6, stories=COUPLES)
    assert has_survivors(check(case), case)
