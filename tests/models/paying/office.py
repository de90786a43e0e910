"""An office that does whatever comes into its head, and notes in its own account what it did."""

import datetime as dt
import random
from collections import Counter
from decimal import Decimal

from flat_plans import FlatPlan, iban_of, payee_row, payments_in

import cdc
from administration.lookups.owed import owed_in_all, owed_today
from ledger.books import open_books
from ledger.register import member_ids

from .account import Account, Payment, Run, Settling
from .desk import Desk

MONTHLY = {"p1": 100_000, "p2": 50_001, "p3": 77_777, "p4": 12_345}
CAPITAL = {"s1": 1_000_003, "s2": 2_345_671, "s3": 999_998, "s4": 50_002}
SHARES = {"first": 50, "second": 30, "third": 20}
ROLES = ["member", "estate", "scheme", "nominee"]
OUTSIDE_SEPA = "BR1800360305000010009795493C1"
CONTROLLED = ["pay", "payees", "cancel", "returned", "recover", "resume"]


def major(cents):
    return Decimal(cents) / 100


class Office:
    """A payee's name is their member's ID and their role, as in `s1 estate` or `s1 second`."""

    def __init__(self, folder, db, seed):
        pensions = {id: major(12 * cents) for id, cents in MONTHLY.items()}
        capitals = {id: major(cents) for id, cents in CAPITAL.items()} | {"stays": 100_000}
        self.plan = FlatPlan(folder, pensions, capitals, db=db)
        self.db, self.out, self.draw = db, folder / "payments", random.Random(seed)
        self.out.mkdir()
        self.seen = Counter()  # what has happened, so that a test can ask for enough of each
        self.desk = Desk(db, self.draw, self.seen)
        self.account = Account(MONTHLY, CAPITAL)
        self.today = dt.date(2023, 1, 1)
        self.ibans, self.suspended, self.deaths = {}, set(), {}

    def work(self, steps):
        jobs = {self.pay: 10, self.cancel: 3, self.give_back: 5, self.suspend_or_resume: 2}
        jobs |= {self.change_payees: 5, self.hear_news: 6, self.unsay_a_death: 1}
        jobs |= {self.recover: 10, self.value: 5}
        for _ in range(steps):
            head = self.desk.head
            while self.desk.head == head:
                if self.desk.waiting and self.draw.random() < 0.7:
                    self.desk.decide()
                else:
                    self.draw.choices(list(jobs), list(jobs.values()))[0]()
            self.check()

    def bring_in_a_second_person(self):
        amended = self.plan.scheme_file(controls={"countersign": CONTROLLED})
        cdc.amend(self.db, amended, from_year=self.account.closed_to.year + 1, reason="a test")

    def finish(self):
        """With every payee known and nobody suspended, one run leaves nothing unsent."""
        self.desk.calm_down()
        for member in sorted(self.suspended):
            self.suspend_or_resume(member)
        self.change_payees(self.account.members, ROLES, abroad=0)
        self.pay("sepa", max(self.today, self.account.due_to))
        owed = {id: self.account.owed(id) for id in self.account.members}
        assert max(owed.values()) <= 0
        assert self.plan.owed() == {id: cents / 100 for id, cents in owed.items() if cents}
        arrived = sum(one.cents for one in self.account.arrived())
        assert cdc.reconcile(self.db, "2023-01-01", "2040-12-31").sent == major(arrived)
        assert self.plan.verifies()

    def check(self):
        """due = sent in live runs - returned - recovered - written off + unsent - overpaid."""
        account = self.account
        with open_books(self.db) as books:
            owed = owed_today(books, books.everyone)[0].tolist()
            found = dict(zip(member_ids(books), owed, strict=True))
            in_all = owed_in_all(books)  # as `status` and `reconcile` have it
        assert in_all.to_members == sum(cents for cents in owed if cents > 0)
        assert in_all.overpaid == -sum(cents for cents in owed if cents < 0)
        assert found == {id: account.owed(id) for id in account.members} | {"stays": 0}

        ids = Counter(one.id for run in account.runs.values() for one in run.payments)
        assert set(ids.values()) <= {1}
        files = {int(path.stem.rpartition("-")[2]) for path in self.out.glob("pay*")}
        assert files == {batch for batch, run in account.live().items() if run.payments}
        got = Counter()
        for one in account.arrived():
            got[one.name] += one.cents
        for name, cents in got.items():
            member, _, role = name.partition(" ")
            assert role not in SHARES or cents < CAPITAL[member] * SHARES[role] / 100 + 1, name

    # Payment runs

    def pay(self, format=None, through=None):
        format = format or self.draw.choice(["csv", "sepa", "sepa", "payroll"])
        if through is None:
            self.today += dt.timedelta(self.draw.choice([0, 30, 45, 90]))
            self.today = min(self.today, self.account.closed_to + dt.timedelta(600))
            through = self.today + dt.timedelta(self.draw.choice([0] * 6 + [-60, 300]))
            through = max(through, dt.date(2023, 1, 1))
        self.desk.order(
            lambda: cdc.pay(self.db, through, out=self.out, format=format, by="Clerk"),
            lambda batch, result: self._note_run(batch, result, through, format),
        )

    def _note_run(self, batch, result, through, format):
        account = self.account
        if not result and f"run {batch} has no file" in " ".join(cdc.status(self.db).warnings):
            self.seen["interrupted"] += 1
            if self.draw.random() < 0.3:
                self.desk.at_once(lambda: cdc.cancel(self.db, batch, by="Clerk"))
                self._delete_file(batch)
                return
            result = cdc.pay(self.db, through, out=self.out, format=format, by="Clerk")
        files = list(self.out.glob(f"pay*-run-{batch}.*"))
        paid = [self._judged(one, format) for file in files for one in payments_in(file)]
        for member in account.members:
            owed = max(account.owed(member, through), 0)
            sent = sum(one.cents for one in paid if one.member == member)
            assert sent <= owed, member
            if result and through >= account.due_to:
                held = [one for one in result.held if one.member_id == member]
                assert major(sent) + sum(one.amount for one in held) == major(owed), member
                assert not held or format == "sepa" or member in self.suspended
                self.seen.update(one.reason for one in held)
        account.runs[batch] = Run(through, paid)
        self.seen[format] += bool(paid)
        self.seen["mistyped"] += through > self.today

    def _judged(self, paid, format):
        """It must be for someone who may have that member's money, at their account of today."""
        name = paid.name or f"{paid.member} {paid.row['payee_role']}"
        is_unnamed = name.startswith("Sample ")
        member, role = (name.split()[1], "member") if is_unnamed else name.split()
        event = self.account.gone.get(member, ("", ""))[1]
        allowed = {"": ["member"], "transfer": ["scheme"], "die": ["estate"]}[event]
        if event == "die" and member in CAPITAL and f"{member} first" in self.ibans:
            allowed = list(SHARES)
        assert paid.member in ("", member) and member not in self.suspended
        if format == "csv" and is_unnamed:
            assert allowed == ["member"] or f"{member} {allowed[0]}" not in self.ibans
        else:
            assert role in allowed, name
            assert format == "csv" or paid.iban == self.ibans.get(name, "")
            assert format != "sepa" or paid.iban.startswith("DE")
        self.seen["nominee" if role in SHARES else role] += 1
        return Payment(paid.id, member, name, int(paid.amount * 100))

    def _delete_file(self, batch):
        for path in self.out.glob(f"pay*-run-{batch}.*"):
            path.unlink()

    def cancel(self):
        account = self.account
        runs = [
            batch
            for batch, run in account.live().items()
            if account.returned.isdisjoint(one.id for one in run.payments)
        ]
        if not runs:
            return
        mistyped = [batch for batch in runs if account.runs[batch].through > self.today]
        run = self.draw.choice(mistyped or [*runs[-4:], runs[-1]])

        def note(*_):
            self.seen["cancelled" if run == max(account.live()) else "cancelled behind"] += 1
            account.runs[run].is_live = False
            self._delete_file(run)

        self.desk.order(lambda: cdc.cancel(self.db, run, by="Clerk"), note)

    def give_back(self):
        arrived = self.account.arrived()
        if not arrived:
            return
        member = self.draw.choice(sorted({one.member for one in arrived}))
        payment = self.draw.choice([one for one in arrived if one.member == member][-3:])

        def note(*_):
            assert payment.id not in self.account.returned
            self.account.returned.add(payment.id)
            self.seen["returned"] += 1

        self.desk.order(lambda: cdc.returned(self.db, payment.id, by="Clerk"), note)

    def recover(self):
        account = self.account
        overpaid = [id for id in account.members if account.owed(id) < 0]
        if not overpaid:
            return
        member, write_off = self.draw.choice(overpaid), self.draw.random() < 0.5
        cents = self.draw.choice(
            [-account.owed(member), self.draw.randint(1, -account.owed(member))]
        )

        def note(batch, _):
            rows = account.write_offs if write_off else account.recoveries
            rows.append(Settling(batch, member, cents, account.closed_to))
            self.seen["written off" if write_off else "recovered"] += 1

        self.desk.order(
            lambda: cdc.recover(self.db, member, major(cents), write_off=write_off, by="Clerk"),
            note,
        )

    # Members

    def suspend_or_resume(self, member=None):
        member = member or self.draw.choice([*self.account.members, *sorted(self.suspended) * 8])
        if member in self.suspended:
            command, note = cdc.resume, self.suspended.remove
        else:
            command, note = cdc.suspend, self.suspended.add
        self.desk.order(lambda: command(self.db, member, by="Clerk"), lambda *_: note(member))

    def change_payees(self, members=None, roles=None, abroad=0.15):
        draw, rows = self.draw, []
        for id in members or draw.sample(self.account.members, 3):
            for role in roles or draw.sample(ROLES, 2):
                shares = {name: f"{share}%" for name, share in SHARES.items()}
                for name, what in shares.items() if role == "nominee" else [(role, role)]:
                    iban = OUTSIDE_SEPA if draw.random() < abroad else iban_of(str(draw.random()))
                    name = f"Sample {id}" if role == "member" else f"{id} {name}"
                    rows.append(payee_row(id, name, what, iban))
        draw.shuffle(rows)
        file = self.plan.file("member_id,name,iban,role,share", rows)
        self.desk.order(
            lambda: cdc.import_file(self.db, "payees", file, by="Clerk"),
            lambda *_: self.ibans.update({name: iban for _, name, iban, *_ in rows}),
        )

    def hear_news(self):
        """It comes up to eight months late. One pensioner always lives on."""
        left = [id for id in self.account.members[1:] if id not in self.account.gone]
        if not left:
            return
        member = self.draw.choice(left)
        event = self.draw.choice(["die", "die", "transfer"]) if member in CAPITAL else "die"
        day = max(self.today - dt.timedelta(self.draw.randrange(240)), dt.date(2023, 1, 2))
        batch = self.plan.happen((member, day, event)).batch
        self.account.gone[member] = (day, event)
        if member in MONTHLY:
            self.deaths[member] = batch
        self.seen["late"] += day <= self.account.closed_to

    def unsay_a_death(self):
        if self.deaths:
            member = self.draw.choice(sorted(self.deaths))
            cdc.reverse(self.db, self.deaths.pop(member), reason="the wrong member")
            del self.account.gone[member]

    def value(self):
        year = self.account.closed_to.year + 1
        if self.today.year > year:
            self.plan.close(year)
            self.account.closed_to = dt.date(year, 12, 31)
            self.seen["valued"] += 1
