"""An office that books news through the public functions, and notes what it has been told."""

import csv
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from helpers import HEADERS, Plan, write_csv

import cdc
from models.lives.life import (
    AboutPartners,
    Adjustment,
    Event,
    Joining,
    Life,
    Money,
    NoPartner,
    PartnerDeath,
    Partnership,
    Payslip,
    Refund,
    Rise,
    Separation,
)
from models.lives.telling import Item, first_day_of
from models.lives.terms import Terms
from models.scheme import FIRST_YEAR

OPENING_YEAR = FIRST_YEAR - 1
_PAYROLL = (
    "member_id,date,employee,employer,salary,annual_salary,"
    "period_start,period_end,back_pay,reference"
)


def cents(amount):
    return round(100 * amount)


def _money(amount):
    return "" if amount is None else f"{amount / 100:.2f}"


class Office:
    """`markets` has each year's, and `openings` the balances by member, if any are taken on."""

    def __init__(self, folder, scheme, markets, openings, draw, settlement=None):
        self.scheme = scheme
        self.markets = markets
        self.openings = openings
        self.draw = draw
        self.open_year = FIRST_YEAR
        self.lives = {}  # as the office has been told them
        self.arrivals = defaultdict(dict)  # by member and payslip, its `Money`
        self.declared = {}  # the `Terms` of each valuation that stands
        self.sent = Counter()
        self._batches = {}  # by member and fact
        folder.mkdir()
        table = write_csv(folder / "mortality.csv", "age,qx", scheme.mortality.items())
        keys = {"basis": {"mortality": table.name}}
        if settlement:
            keys = {"basis": keys["basis"] | {"ages": "exact"}, "settlement": settlement}
        if scheme.survivors:
            keys["survivors"] = scheme.survivors
        self._cash_share = (settlement or {}).get("most_cash")
        self.plan = Plan(
            folder,
            scheme.kind,
            {"accrual_rate": None} | scheme.policy,
            year_end=f"{scheme.last_day(FIRST_YEAR):%m-%d}",
            payments_per_year=scheme.payments_per_year,
            **keys,
        )
        self.db = self.plan.db

    # News

    def book(self, items):
        """One round's news. The office corrects first, and gives money back last."""
        items = self.draw.sample(items, len(items))
        self._register(_about(items, Joining))
        if self.openings and not self.declared:
            self._partners(known := [item for item in items if self._is_before_the_books(item)])
            items = [item for item in items if item not in known]
            self._open()
        for item in list(items):
            if item.wrong is not None and not isinstance(item.wrong, Joining | Partnership):
                items += self._take_back(item)
        steps = [(self._payroll, Payslip), (self._rises, Rise), (self._events, Event)]
        if self.scheme.survivors:
            steps.append((self._partners, AboutPartners))
        # A second leaving can need the payslips that show the member to have come back.
        if not any(self._has_left_before(item, items) for item in _about(items, Event)):
            self.draw.shuffle(steps)
        for step, kind in [*steps, (self._refunds, Refund), (self._rulings, Adjustment)]:
            step(_about(items, kind))

    def _is_before_the_books(self, item):
        return (
            isinstance(item.fact, AboutPartners) and self.scheme.year_of(item.fact.day) < FIRST_YEAR
        )

    def _has_left_before(self, item, items):
        events = [one.fact for one in _about(items, Event) if one.member == item.member]
        events += self.lives[item.member].all(Event)
        return any(event.day < item.fact.day for event in events)

    def _note(self, items, batch):
        for item in items:
            self.lives[item.member].facts.append(item.fact)
            self._batches[item.member, item.fact] = batch

    def _take_back(self, item):
        """Undo a wrong fact. Returns the member's true ones that were reversed along with it."""
        member, wrong, facts = item.member, item.wrong, self.lives[item.member].facts
        facts.remove(wrong)
        batch = self._batches.pop((member, wrong))
        if isinstance(wrong, Rise) or _differs_only_in_pay(item):
            return []
        cdc.reverse(self.db, batch, member=getattr(wrong, "partner", member))
        along = [fact for fact in facts if self._batches[member, fact] == batch]
        for fact in along:
            facts.remove(fact)
        return [Item(member, fact, item.round, wrong=fact) for fact in along]

    def _register(self, items):
        rows = []
        for item in items:
            member, joining = item.member, item.fact
            if item.wrong:
                cdc.correct(self.db, member, birth_date=joining.born, join_date=joining.day)
                self.lives[member].joining = joining
            else:
                name, salary = f"Sample {member}", _money(joining.salary)
                rows.append((member, name, joining.born, joining.day, salary))
                self.lives[member] = Life(joining, self.openings.get(member))
        if rows:
            self.plan.book("members", *rows)

    def _payroll(self, items):
        rows = []
        for item in items:
            slip = item.fact
            amounts = map(_money, (slip.employee, slip.employer, slip.pay, slip.annual_salary))
            period = slip.period or ("", "")
            marks = "yes" * slip.back_pay, slip.reference
            rows.append((item.member, slip.day, *amounts, *period, *marks))
            self._note_money(item)
        self._import("contributions", _PAYROLL, rows, items)

    def _note_money(self, item):
        """What the fund had already, under a wrong row, has been there since then."""
        slip, arrivals = item.fact, self.arrivals[item.member]
        there = arrivals.pop(item.wrong, [])
        if slip.is_negative:  # its amounts are never wrong
            arrivals[slip] = there or [Money(slip.employee, slip.employer, self.open_year)]
            return
        employee = max(slip.employee - sum(money.employee for money in there), 0)
        employer = max(slip.employer - sum(money.employer for money in there), 0)
        arrivals[slip] = [*there, Money(employee, employer, self.open_year)]

    def _events(self, items):
        rows = [(item.member, item.fact.day, item.fact.kind) for item in items]
        header = "member_id,date,event"
        if self._cash_share:  # whoever chooses their day also takes all the cash that they can
            header += ",cash_share"
            rows = [(*row, self._cash_share if row[2] == "retire" else "") for row in rows]
        if any(item.fact.cover for item in items):
            header += ",cover"
            rows = [(*row, item.fact.cover) for row, item in zip(rows, items, strict=True)]
        self._import("events", header, rows, items)

    def _partners(self, items):
        """In turns, since a member's next partner can be booked only once the last has gone."""
        for item in [item for item in items if isinstance(item.wrong, Partnership)]:
            self.lives[item.member].facts.remove(item.wrong)
            corrected = cdc.correct(self.db, item.fact.partner, birth_date=item.fact.born)
            self._note([item], corrected.batch)
        items = [item for item in items if not isinstance(item.wrong, Partnership)]
        items.sort(key=lambda item: item.fact.day, reverse=True)
        while items:
            turn = list({item.member: item for item in items}.values())
            items = [item for item in items if item not in turn]
            deaths = _about(turn, PartnerDeath)
            others = [item for item in turn if item not in deaths]
            self._import("dependants", HEADERS["dependants"], list(map(_row_of, others)), others)
            rows = [(item.fact.partner, item.fact.day, "die") for item in deaths]
            self._import("events", HEADERS["events"], rows, deaths)

    def _import(self, kind, header, rows, items):
        if rows:
            again = any(item.wrong == item.fact for item in items)
            receipt = cdc.import_file(self.db, kind, self.plan.file(header, rows), again=again)
            self._note(items, receipt.batch)

    def _rises(self, items):
        for item in items:
            salary, day = _money(item.fact.salary), item.fact.day
            self._note(
                [item], cdc.correct(self.db, item.member, salary=salary, from_date=day).batch
            )

    def _refunds(self, items):
        """By date: a later refund can be more than is left without the rows between them."""
        for item in sorted(items, key=lambda item: item.fact.day):
            refund = item.fact
            amounts = {"employee": _money(refund.employee), "employer": _money(refund.employer)}
            self._note([item], cdc.refund(self.db, item.member, date=refund.day, **amounts).batch)

    def _rulings(self, items):
        for item in items:
            amounts = {"capital": _money(item.fact.capital), "pension": _money(item.fact.pension)}
            self._note([item], cdc.adjust(self.db, item.member, **amounts, reason="Ruling").batch)

    # Valuations and payments

    def _curve(self, year):
        return dict(enumerate(self.markets[year].zero_rates, 1))

    def _open(self):
        """With assets of a tenth more than the balances are worth."""
        columns = list(next(iter(self.openings.values())))
        rows = [
            (member, *(row[n] if n == "payments_left" else _money(row[n]) for n in columns))
            for member, row in self.openings.items()
        ]
        worth = sum(
            row.get("capital", 0) + 13 * row.get("pension", 0) for row in self.openings.values()
        )
        assets = _money(worth * 11 // 10)
        self.plan.open(assets, ",".join(columns), *rows, rate=self._curve(OPENING_YEAR))
        self._read_terms(OPENING_YEAR)

    def value(self):
        year = self.open_year
        self.plan.value(year, self.markets[year].fund_return, rate=self._curve(year))
        self._read_terms(year)
        self.open_year += 1

    def _read_terms(self, year):
        published = cdc.valuation(self.db, year)
        working = {
            line.key: cents(line.value) if line.unit == "money" else line.value
            for line in published.working
        }
        horizons = [row for one in published.tables if one.key == "horizons" for row in one.rows]
        flows = {line.flow: cents(line.liabilities) for line in published.roll_forward}
        self.declared[year] = Terms(
            scheme=self.scheme,
            year=year,
            fund_growth=None if year == OPENING_YEAR else 1 + published.fund_return,
            adjustment=published.adjustment,
            working=working,
            horizons=horizons,
            assets=cents(published.assets),
            experience=flows.get("experience", 0),
            capital=cents(published.after.capital),
            zero_rates=self.markets[year].zero_rates,
        )

    def first_year_of(self, item):
        """The first valuation that an item bears on."""
        facts = [fact for fact in (item.fact, item.wrong) if fact is not None]
        year = min(self.scheme.year_of(first_day_of(fact)) for fact in facts)
        is_taken_on = item.member in self.openings and (
            isinstance(item.fact, Joining) or self._is_before_the_books(item)
        )
        return OPENING_YEAR if is_taken_on else max(year, FIRST_YEAR)

    def reopen(self, back_to):
        """Money that came too late for those years is in time for their new valuations."""
        for year in reversed(range(back_to, self.open_year)):
            cdc.reopen(self.db, year)
            del self.declared[year]
        self.open_year = max(back_to, FIRST_YEAR)
        for arrivals in self.arrivals.values():
            for slip, parts in arrivals.items():
                arrivals[slip] = [replace(m, came=min(m.came, self.open_year)) for m in parts]

    def value_up_to(self, open_year):
        if self.openings and not self.declared:
            self._open()
        while self.open_year < open_year:
            self.value()

    def pay(self, through):
        run = cdc.pay(self.db, through, out=self.plan.folder / "payments")
        if run.file:
            with Path(run.file).open(encoding="utf-8", newline="") as file:
                for row in csv.DictReader(file):
                    self.sent[row["member_id"]] += cents(float(row["amount"]))

    # What the books say

    def rights(self, today):
        """By member and partner, as in `Rights`, once all that is due has been sent."""
        self.pay(today)
        table = cdc.export(self.db, "members").set_index("member_id")
        balances = cdc.balances(self.db, members=True).set_index("member_id")
        held = (balances.capital + balances.in_payment + balances.payable).to_dict()
        journal = cdc.journal(self.db).query("flow == 'lump_sum'")
        signed = journal.amount.where(journal.credit == "assets", -journal.amount)
        lump_sums = signed.groupby(journal.member_id).sum()
        overpaid = cdc.overpayments(self.db).set_index("member_id").overpaid
        statuses = {member: table.status.get(member, "pending") for member in self.lives} | {
            one.partner: "survivor" if table.status.get(one.partner) == "survivor" else "dependant"
            for life in self.lives.values()
            for one in life.all(Partnership)
        }
        return {
            member: {
                "status": status,
                "balance": cents(held.get(member, 0)),
                "pension": cents(table.pension.get(member, 0)),
                "built_up": cents(table.built_up.get(member, 0)),
                "lump_sums": cents(lump_sums.get(member, 0)),
                "due": self.sent[member] - cents(overpaid.get(member, 0)),
            }
            for member, status in statuses.items()
        }


def _about(items, kind):
    return [item for item in items if isinstance(item.fact, kind)]


def _row_of(item):
    match item.fact:
        case Partnership(day, partner, born):
            return item.member, partner, f"Sample {partner}", born, "", day, ""
        case NoPartner(day):
            return item.member, "", "", "", "", day, ""
        case Separation(day, partner):
            return item.member, partner, "", "", "", "", day


def _differs_only_in_pay(item):
    return isinstance(item.fact, Payslip) and replace(item.wrong, pay=item.fact.pay) == item.fact
