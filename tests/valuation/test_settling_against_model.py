"""The books of a scheme that settles on the day, against the worked case of `tests/models/days`."""

from collections import Counter

import pytest
from helpers import Plan, write_csv
from models import sample
from models.days import case
from models.days.history import History
from models.scheme import FIRST_YEAR, ONE_DAY

import cdc

# In cents, on a yearly pension and on a sum of money. The model rounds where the rules say so, but
# where a total is split a cent can go to another member, and a cent of pension is worth up to 25.
SLACK = {
    "reserve-ratio": (0, 0),
    "return-smoothing": (0, 0),
    "reserve-fund": (0, 0),
    "individual": (0, 2),
    "fair-horizon": (1, 5),
    "sustainable-increase": (1, 25),
}


def cents(amount):
    return round(100 * amount)


def money(amount):
    return f"{amount / 100:.2f}"


def curve(year):
    return dict(enumerate(case.zero_rates(year), 1))


def opened(folder, model):
    scheme = model.scheme
    table = write_csv(folder / "mortality.csv", "age,qx", scheme.mortality.items())
    settlement = {"timing": "on-the-day"}
    if case.pays_pensions(scheme.kind):
        settlement |= {"most_cash": 0.25, "adjustment_delay_months": case.DELAY}
    plan = Plan(
        folder,
        scheme.kind,
        scheme.policy,
        basis={"mortality": table.name, "ages": "exact"},
        settlement=settlement,
        year_end="03-31",
        payments_per_year=12,
    )
    people = model.people
    plan.book("members", *((p.name, f"Sample {p.name}", p.born, p.joined, 0) for p in people))
    rows = [
        (
            p.name,
            *(n if key == "payments_left" else money(n) for key, n in p.opening(scheme).items()),
        )
        for p in people
    ]
    columns = ",".join(people[0].opening(scheme))
    plan.open(money(model.opening_assets), columns, *rows, rate=curve(FIRST_YEAR - 1))
    return plan


def book_the_month(plan, people, today):
    def is_now(day):
        return day is not None and case.month_end(day) == today

    paid = [(person.name, p) for person in people for p in person.payments if is_now(p.day)]
    slips = [(n, p.day, *map(money, (p.employee, p.employer, p.pay))) for n, p in paid if p.pay]
    events = [(p.name, p.defers_on, "defer", "") for p in people if is_now(p.defers_on)]
    events += [
        (person.name, exit.day, exit.kind, exit.cash_share or "")
        for person in people
        for exit in person.exits
        if exit.is_told and is_now(exit.day)
    ]
    transfers = [(name, p.day, money(p.amount)) for name, p in paid if not p.pay]
    for kind, header, rows in (
        ("contributions", "member_id,date,employee,employer,salary", slips),
        ("transfers", "member_id,date,amount", transfers),
        ("events", "member_id,date,event,cash_share", events),
    ):
        if rows:
            cdc.import_file(plan.db, kind, plan.file(header, rows))
    if today in case.MARKS:
        cdc.mark(plan.db, today, fund_return=case.MARKS[today])


@pytest.mark.slow
def test_a_simple_model_agrees_month_by_month(tmp_path, kind):
    check_month_by_month(tmp_path, kind)


@pytest.mark.slow
def test_so_it_does_for_a_single_employer(tmp_path, monkeypatch):
    monkeypatch.setitem(sample.POLICIES, "sustainable-increase", sample.SINGLE_EMPLOYER)
    check_month_by_month(tmp_path, "sustainable-increase")
    assert cdc.valuation(tmp_path / "scheme.db", 2024).adjustment > 0.04


def check_month_by_month(tmp_path, kind):
    model = History(kind)
    on_pension, on_money = SLACK[kind]
    plan = opened(tmp_path, model)
    valued_on = {day: year for year, day in case.VALUED_ON.items()}
    sent, most_due = Counter(), Counter()
    today = model.scheme.last_day(FIRST_YEAR - 1)
    while today < max(valued_on):
        today = case.month_end(today + ONE_DAY)
        book_the_month(plan, model.people, today)

        if year := valued_on.get(today):
            valued = plan.value(year, case.RETURNS[year], rate=curve(year))
            expected = model.valuations[year]
            assert cents(valued.assets) == pytest.approx(expected.assets, abs=4 * on_money)
            table = plan.table(year)
            for name, account in expected.members.items():
                assert cents(table.pension[name]) == pytest.approx(account.pension, abs=on_pension)
                assert cents(table.value[name]) == pytest.approx(account.value, abs=on_money)

        made = {one.member_id: one for one in cdc.settle(plan.db, today).settlements}
        exits = [(p, exit) for p in model.people for exit in p.exits]
        exits = [(person, exit) for person, exit in exits if case.month_end(exit.day) == today]
        assert {name: one.date for name, one in made.items()} == {p.name: e.day for p, e in exits}
        for person, exit in exits:
            expected, found = model.settlement(person, exit), made[person.name]
            assert cents(found.pension) == pytest.approx(expected.pension, abs=on_pension)
            assert cents(found.lump_sum) == pytest.approx(expected.lump_sum, abs=on_money)

        sent.update({name: cents(amount) for name, amount in plan.pay(today).items()})
        for person in model.people:
            # Whoever was sent too much gets nothing until that is made up.
            most_due[person.name] = max(most_due[person.name], model.due(person, today))
            allowed = on_money + 4 * on_pension
            assert sent[person.name] == pytest.approx(most_due[person.name], abs=allowed), today

    journal = cdc.journal(plan.db).query("flow in ('pension', 'lump_sum')")
    booked = journal.amount.where(journal.credit == "assets", -journal.amount)
    overpaid = cdc.overpayments(plan.db).overpaid
    assert sum(sent.values()) == sum(map(cents, booked)) + sum(map(cents, overpaid))
    assert cdc.verify(plan.db).problems == []
