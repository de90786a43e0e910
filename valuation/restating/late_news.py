"""Finding news that bears on closed years. This needs no rule, so every command can afford it."""

from enum import IntEnum

import numpy as np
from sqlalchemy import Table

from ledger import news, pay_details, schema, settlements
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import AnyFacts
from ledger.keys import Keys
from ledger.kinds import BatchKind
from ledger.register import register
from ledger.relations import relations
from ledger.rows import Rows, joined, looked_up, netted, size, take
from ledger.status import Event
from ledger.years import NEVER
from valuation.history.normal_retirement import birthdays_of
from valuation.history.payslips import read_payroll
from valuation.history.refund_matching import after_take_backs


class Subject(IntEnum):
    """What a piece of late news is about."""

    MONEY = 1  # paid in
    TAKEN_BACK = 2  # a reversal, a refund or a negative row
    PAY = 3
    EVENT = 4
    UNDONE_EVENT = 5
    AGE = 6
    SEX = 7
    JOINING = 8
    BENEFIT = 9  # `cdc adjust`
    PARTNER = 10


def may_be_backdated(batch: Batch) -> bool:
    """Whether a new batch can hold late news. If not, no later command need look into it."""
    books = batch.books
    if not books.valued:
        return False
    paid, details = batch.rows(schema.contributions), batch.rows(schema.pay_details)
    days = [
        *(batch.rows(table)["happened"] for table in (schema.events, schema.pay_details)),
        batch.rows(schema.transfers)["happened"],
        paid["happened"],
        details["first_day"][details["last_day"] != 0],
        batch.rows(schema.register)["joined"],
        batch.rows(schema.salaries)["first_day"],
    ]
    takes_back = (paid["sign"] < 0) | (paid["employee"] + paid["employer"] < 0)
    tables = (schema.benefit_corrections, schema.choices, schema.relations)
    corrects = any(size(batch.rows(table)) for table in tables)
    corrects |= bool((batch.rows(schema.transfers)["sign"] < 0).any())
    return corrects or bool(takes_back.any()) or any((day < books.opens).any() for day in days)


def late_news(books: Books, after: int = 0, members: Keys | None = None) -> Rows:
    """What batches after `after` have told that the latest valuation does not allow for.

    Each row has a `member`, the first `year` that is affected, and a `subject`.
    """
    if books.latest_valuation is None:
        return _news(np.zeros(0, np.int64), 0, Subject.MONEY)
    search = _Search(books, after, members)
    found = joined([*search.contributions(), *search.events(), *search.pay(), *search.register()])
    found = joined([found, search.take_backs(), search.benefit_corrections(), *search.others()])
    found = joined([found, search.partners()])
    return take(found, found["year"] < books.open_year)


def reach_of_take_backs(books: Books, keys: np.ndarray, since: int) -> Rows:
    """The first year on which each take-back since a day has a bearing."""
    everyone = np.ones(len(keys), bool)
    slips = read_payroll(books, keys, books.first_year, everyone).in_force
    last_day = books.calendar.last_day(books.open_year)
    _, found = after_take_backs(slips, books.calendar, last_day, np.ones(len(slips), bool))
    counts = (found.day >= since) & (found.reach <= last_day)
    years = np.maximum(books.calendar.year_of(found.reach[counts]), books.first_year)
    return _news(keys[found.place[counts]], years, Subject.TAKEN_BACK)


def taking_back(books: Books, batches: list[int], members: Keys | None) -> np.ndarray:
    """The members for whom some batches hold refunds or other negative rows."""
    columns = schema.contributions.c
    negative = columns.employee + columns.employer < 0
    rows = books.read(schema.contributions, batches, ["member"], negative, members=members)
    return np.unique(rows["member"])


def _news(keys: np.ndarray, years: np.ndarray | int, subject: Subject) -> Rows:
    count = len(keys)
    return {
        "member": keys,
        "year": np.broadcast_to(years, count),
        "subject": np.full(count, subject),
    }


class _Search:
    def __init__(self, books: Books, after: int, members: Keys | None) -> None:
        self._books = books
        self._after = after
        self._members = members
        # A row that says when it takes effect speaks for itself. Any other is late if its batch is.
        self._unknown_after = max(after, books.latest_valuation or 0)

    def _suspect(self, batches: list[int], after: int) -> list[int]:
        header = self._books.header
        return [one for one in batches if one > after and header(one).facts(AnyFacts).backdated]

    def _in_open_year(self, table: Table) -> list[int]:
        year = self._books.open_year
        return news.batches_with(self._books, table, year, year)

    def _about(self, keys: np.ndarray, days: np.ndarray, subject: Subject) -> Rows:
        books = self._books
        return _news(keys, np.maximum(books.calendar.year_of(days), books.first_year), subject)

    def _late_rows(self, table: Table, *names: str) -> Rows:
        books = self._books
        rows = books.read(
            table,
            self._suspect(self._in_open_year(table), self._after),
            ["member", *news.ORIGIN, "sign", "happened", *names],
            table.c.effective == books.opens,
            table.c.happened < books.opens,
            members=self._members,
        )
        return netted(rows, news.ORIGIN, "sign")

    def contributions(self) -> list[Rows]:
        rows = self._late_rows(schema.contributions, "employee", "employer")
        back = (rows["sign"] < 0) | (rows["employee"] + rows["employer"] < 0)
        return [
            self._about(rows["member"][which], rows["happened"][which], subject)
            for which, subject in ((~back, Subject.MONEY), (back, Subject.TAKEN_BACK))
        ]

    def events(self) -> list[Rows]:
        rows = self._late_rows(schema.events)
        undone = rows["sign"] < 0
        return [
            self._about(rows["member"][which], rows["happened"][which], subject)
            for which, subject in ((~undone, Subject.EVENT), (undone, Subject.UNDONE_EVENT))
        ]

    def pay(self) -> list[Rows]:
        books, members = self._books, self._members
        batches = self._suspect(books.writing(schema.salaries), self._unknown_after)
        early = schema.salaries.c.first_day < books.opens
        changes = books.read(schema.salaries, batches, None, early, members=members)
        found = [self._about(changes["member"], changes["first_day"], Subject.PAY)]

        # Pay that is given or changed, and that of rows which were reversed, by all its periods.
        batches = self._suspect(books.writing(schema.contributions), self._unknown_after)
        names = ["member", *news.ORIGIN, "happened", "salary"]
        changed = books.read(schema.pay_details, batches, names[:-1], members=members)
        changed["salary"] = np.zeros(size(changed), np.int64)
        undone = schema.contributions.c.sign < 0
        rows = books.read(schema.contributions, batches, names, undone, members=members)
        rows = joined([changed, rows])
        if size(rows):
            keys = np.unique(rows["member"])
            for known in (books, books.through(self._unknown_after)):
                details = pay_details.details_of(known, rows, keys)
                days = np.where(details["last_day"] != 0, details["first_day"], rows["happened"])
                found.append(self._about(rows["member"], days, Subject.PAY))
            found.append(self._about(rows["member"], rows["happened"], Subject.PAY))
        return found

    def register(self) -> list[Rows]:
        """Each new row is held against the member's row before it."""
        books, table = self._books, schema.register
        batches = self._suspect(books.writing(table), self._unknown_after)
        keys = np.unique(books.read(table, batches, ["member"], members=self._members)["member"])
        names = ["batch_id", "member", "age_origin", "sex", "joined", "withdrawn"]
        rows = books.read(table, books.writing(table), names, members=keys)
        rows = take(rows, np.argsort(rows["member"], kind="stable"))
        before = {name: np.roll(column, 1) for name, column in rows.items()}
        is_new = rows["batch_id"] > self._unknown_after
        is_first = np.diff(rows["member"], prepend=0) != 0

        def changed(*fields: str) -> np.ndarray:
            differs = np.any([rows[field] != before[field] for field in fields], axis=0)
            return is_new & ~is_first & differs

        # These go back to the opening, if the member had joined by then.
        joined_on = np.where(is_first, rows["joined"], np.minimum(rows["joined"], before["joined"]))
        years = self._since_joining(joined_on)
        subjects = {
            Subject.AGE: changed("age_origin"),
            Subject.SEX: changed("sex"),
            Subject.JOINING: changed("joined", "withdrawn")
            | (is_new & is_first & (rows["joined"] != NEVER)),
        }
        return [_news(rows["member"][it], years[it], subject) for subject, it in subjects.items()]

    def _since_joining(self, days: np.ndarray) -> np.ndarray:
        """A dependant never joins, and can count from the opening on."""
        return self._closings_from(np.where(days == NEVER, -NEVER, days))

    def _closings_from(self, days: np.ndarray) -> np.ndarray:
        """The year of the first valuation on or after each day, which can be the opening."""
        calendar = self._books.calendar
        return calendar.year_of(np.maximum(days, calendar.first_day(min(self._books.valued))))

    def partners(self) -> Rows:
        """From the first day on which a member's partners are no longer what they were."""
        books, table = self._books, schema.relations
        new = [batch for batch in books.writing(table) if batch > self._unknown_after]
        keys = np.unique(books.read(table, new, ["member"], members=self._members)["member"])
        if not len(keys):
            return _news(keys, 0, Subject.PARTNER)
        was, now = (relations(known, keys) for known in (books.through(self._unknown_after), books))
        both = joined([vars(was), vars(now)]) | {"sign": np.repeat([-1, 1], [len(was), len(now)])}
        changes = [
            {"member": rows["member"], "day": rows[end]}
            for end in ("first_day", "last_day")
            for rows in [netted(both, ("member", "dependant", end), "sign")]
        ]
        # A partner who is recorded without a date can have survived a member long ago.
        deaths = news.of_kind(books, news.in_force(books, schema.events, members=keys), Event.DIE)
        found = joined([*changes, {"member": deaths["member"], "day": deaths["happened"]}])
        found = take(found, found["day"] < books.opens)
        return _news(found["member"], self._closings_from(found["day"]), Subject.PARTNER)

    def others(self) -> list[Rows]:
        """A transfer in that is undone, another birthday within the year, and another choice."""
        books, members = self._books, self._members
        rows = self._late_rows(schema.transfers)
        # A late one can stand in for one that was reversed.
        reversals = books.of_kind(BatchKind.REVERSAL)
        undone = books.read(
            schema.transfers, reversals, ["member"], members=np.unique(rows["member"])
        )
        rows = take(rows, np.isin(rows["member"], undone["member"]))
        found = [self._about(rows["member"], rows["happened"], Subject.TAKEN_BACK)]
        found.append(self._no_longer_put_off())

        table = schema.birthdays
        new = self._suspect(
            books.of_kind(BatchKind.MEMBERS, BatchKind.CORRECTION), self._unknown_after
        )
        keys = np.unique(books.read(table, new, ["member"], members=members)["member"])
        was, now = (register(known, keys) for known in (books.through(self._unknown_after), books))
        moved = (was.born != now.born) & (was.born != NEVER)
        found.append(_news(keys[moved], self._since_joining(now.joined[moved]), Subject.AGE))

        new = [batch for batch in books.writing(schema.choices) if batch > self._unknown_after]
        chosen = books.read(schema.choices, new, members=members)
        events = news.in_force(books, schema.events, members=np.unique(chosen["member"]))
        about = looked_up(*([part[key] for key in news.ORIGIN] for part in (events, chosen))) >= 0
        found.append(self._about(events["member"][about], events["happened"][about], Subject.EVENT))
        return found

    def _no_longer_put_off(self) -> Rows:
        """Without their `retire` or `defer`, a member retires on a birthday that may be past."""
        books, table = self._books, schema.events
        batches = self._suspect(books.of_kind(BatchKind.REVERSAL), self._unknown_after)
        putting_off = table.c.kind.in_([books.code(Event.RETIRE), books.code(Event.DEFER)])
        rows = books.read(table, batches, ["member"], putting_off, members=self._members)
        keys = np.unique(rows["member"])
        days = birthdays_of(books, register(books, keys)) if len(keys) else keys
        return self._about(keys[days != NEVER], days[days != NEVER], Subject.UNDONE_EVENT)

    def take_backs(self) -> Rows:
        """What a refund takes back can change with any new row of that member's."""
        books, table = self._books, schema.contributions
        batches = self._in_open_year(table)
        new = [batch for batch in batches if batch > self._after]
        keys = np.zeros(0, np.int64)
        if new:
            keys = taking_back(books, self._suspect(batches, 0), self._members)
            keys = np.unique(books.read(table, new, ["member"], members=keys)["member"])
        if not len(keys):
            return _news(keys, 0, Subject.TAKEN_BACK)
        earlier = settlements.overlay(books, books.latest_valuation, keys).rows
        undone = _news(earlier["member"], earlier["from_year"], Subject.TAKEN_BACK)
        return joined([reach_of_take_backs(books, keys, books.opens), undone])

    def benefit_corrections(self) -> Rows:
        """Each is applied at the close of the year before its own."""
        books, table = self._books, schema.benefit_corrections
        batches = [batch for batch in self._in_open_year(table) if batch > self._after]
        now = table.c.effective == books.opens
        rows = books.read(table, batches, None, now, members=self._members)
        years = np.maximum(books.calendar.year_of(rows["happened"]) - 1, min(books.valued))
        return _news(rows["member"], years, Subject.BENEFIT)
