"""Pay that does not fit: a yearly salary in place of a period's pay, or pay that earns nothing."""

from dataclasses import replace

import numpy as np

from administration.imports.payrolls import Payrolls
from file_formats.reading.kinds.administration.pay import BACK_PAY_BY_REFERENCE
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.names import bare_name
from ledger import schema
from ledger.books import Books
from ledger.register import Enrolment
from ledger.rows import Rows, groups
from ledger.salaries import salaries
from valuation.scheme.stored import file_settings, scheme_record

_EITHER_KIND_OF_PAY = ("salary", "pensionablesalary")  # headers
_NEAR_THE_SALARY = (0.6, 1.6)
_LOW_SHARE = 0.025  # a month's contributions are seldom more of a year's salary
_PLAUSIBLE_SHARES = (0.02, 0.6)  # of pay, for both parts of a contribution together
_FAR = 3  # times the usual share, or that much less
_ENOUGH_FOR_A_USUAL_SHARE = 5  # rows
_PART_OF_A_YEAR = 190  # days


def with_salary_settled(
    books: Books, records: FileRecords, keys: np.ndarray, details: Enrolment
) -> FileRecords:
    """The file with its "Salary" as `annual_salary`, if the evidence says that it is yearly."""
    table, columns = records.table, records.columns
    header = table.headers.get("salary", "")
    if bare_name(header) not in _EITHER_KIND_OF_PAY or "annual_salary" in columns:
        return records
    stored = file_settings(books, None, "contributions").headers.get("salary", "")
    if "salary" in table.options.columns or bare_name(stored) == bare_name(header):
        return records
    yearly, for_the_period = _evidence(books, records, keys, details.salary[keys - 1])
    if yearly <= for_the_period:
        if yearly or bare_name(header) != "salary":
            table.source.note(
                f"{header} is read as the pay of each row's period. If it is a yearly salary, give "
                f"--column annual_salary={header!r}; if not, --column salary={header!r}."
            )
        return records
    table.source.note(
        f"{header} is read as a yearly salary, going by the contributions and the register. If it "
        f"is the pay of each row's period, give --column salary={header!r}."
    )
    salary = np.maximum(columns["salary"], 0)
    return replace(
        records,
        columns=columns | {"salary": np.zeros_like(salary), "annual_salary": salary},
        given=records.given | {"salary": np.zeros(len(table), bool), "annual_salary": salary > 0},
    )


def _evidence(
    books: Books, records: FileRecords, keys: np.ndarray, registered: np.ndarray
) -> tuple[int, int]:
    """How many rows speak for yearly salaries, and how many against."""
    columns = records.columns
    pay, money = columns["salary"], columns["employee"] + columns["employer"]
    telling = (pay > 0) & (money > 0) & ~columns.get("back_pay", np.False_)
    near = telling & (pay >= registered * _NEAR_THE_SALARY[0])
    near &= pay <= registered * _NEAR_THE_SALARY[1]
    low = money < pay * _LOW_SHARE
    yearly = near & low
    if near.any():
        # Nobody is paid a year's salary twice in a year, or for a few months.
        days = np.flatnonzero(near)[groups(keys[near], columns["date"][near])[1]]
        years, _ = groups(keys, books.calendar.year_of(columns["date"]))
        yearly |= near & (np.bincount(years[days], minlength=len(keys))[years] > 1)
        length = columns.get("period_end", 0) - columns.get("period_start", 0)
        yearly |= near & records.gives("period_start") & (length < _PART_OF_A_YEAR)
    unknown = telling & (registered == 0) & low
    if unknown.any() and (share := _schemes_share(books)):
        yearly |= unknown & (money * _FAR < pay * share)
    return int(yearly.sum()), int((telling & ~yearly & ~unknown).sum())


def _schemes_share(books: Books) -> float:
    """Of pay, by the rates in the scheme's file. 0 if it has none."""
    population = scheme_record(books, books.open_year).written.get("population", {})
    return float(population.get("employee_rate", 0) + population.get("employer_rate", 0))


def question_pay(books: Books, records: FileRecords, rows: Rows, booked: np.ndarray) -> None:
    """Warn of rows whose contributions are no likely share of their pay, or seem back pay."""
    table = records.table
    table.warn(
        booked & records.gives(BACK_PAY_BY_REFERENCE),
        "taken for back pay, as its reference says. It covers no service.",
    )
    pay, money = rows["pay"], rows["employee"] + rows["employer"]
    given = (rows["pay_given"] > 0) & ((pay != 0) | (money != 0))
    if not (given & booked).any():
        return
    if not pay.any():
        table.source.note(
            f"{table.headers['salary']} is 0 in every row, though contributions were paid. That "
            "counts as no pay. If the pay is only unknown, leave the cells empty."
        )
        return
    shares = np.divide(money, pay, out=np.full(len(pay), np.inf), where=pay != 0)
    lowest, highest = _PLAUSIBLE_SHARES
    expected = f"which are seldom under {lowest:.0%} or over {highest:.0%} of pay"
    usual, whose = _schemes_share(books), "the scheme's rates come to"
    if not usual and given.sum() >= _ENOUGH_FOR_A_USUAL_SHARE:
        middle = float(np.median(shares[given]))
        usual, whose = (middle if lowest <= middle <= highest else 0), "this file's usual share is"
    if usual:
        lowest, highest = usual / _FAR, usual * _FAR
        expected = f"as {whose} {usual:.1%} of pay"
    table.warn(
        booked & given & ((shares < lowest) | (shares > highest)),
        f"the pay does not fit the contributions, {expected}. If it is wrong, import the row "
        "again with the right pay.",
    )


def warn_of_idle_rows(
    books: Books,
    records: FileRecords,
    rows: Rows,
    booked: np.ndarray,
    details: Enrolment,
    payrolls: Payrolls,
    after_leaving: np.ndarray,
) -> None:
    """Where pay earns the pension, contributions without it may earn less than they should."""
    keys, days = rows["member"], rows["happened"]
    no_pay = booked & (rows["pay_given"] == 0) & (rows["employee"] + rows["employer"] > 0)
    if not no_pay.any():
        return
    back_pay = no_pay & (rows["back_pay"] > 0)
    regular = no_pay & ~back_pay
    doubts = {
        "back pay without pay earns no pension by itself. Either date the rise, with `cdc correct "
        "--salary --from`, or import the row again with its pay, but not both.": back_pay,
        "dated after the member left and without pay, so it adds nothing to the pension that "
        "their salary earned until then. If it is for extra pay, import it again with that pay.": (
            regular & after_leaving
        ),
        "the member has two employers, and neither this row nor the register has a salary for this "
        "one. If the other gives pay, the year cannot be valued. If not, the register's salary "
        "stands for both. Import the row again with its pay, or give their salary at each with "
        "`cdc correct --add-employer --salary`.": (
            regular
            & payrolls.has_several(keys, days)
            & (rows["yearly_salary"] == 0)
            & ~payrolls.stored.has_salaries(keys, rows["paid_by"])
        ),
        "neither this row nor the register has a salary, so its year cannot be valued. Import it "
        "again with its pay, or see `cdc correct --salary`.": (
            _lack_a_salary(books, rows, regular & ~after_leaving, details)
        ),
    }
    if any(which.any() for which in doubts.values()) and accrues_on_pay(books):
        for text, which in doubts.items():
            records.table.warn(which, text)


def _lack_a_salary(books: Books, rows: Rows, among: np.ndarray, details: Enrolment) -> np.ndarray:
    keys, table = rows["member"], schema.salaries
    days = np.where(rows["last_day"] != 0, rows["first_day"], rows["happened"])
    days = np.maximum(days, details.joined[keys - 1])
    since = table.c.first_day > int(days.min())
    changed_since = books.read(table, books.writing(table), ["member"], since)["member"]
    lacking = among & (rows["yearly_salary"] == 0)
    lacking &= (details.salary[keys - 1] == 0) | np.isin(keys, changed_since)
    members, places = np.unique(keys[lacking], return_inverse=True)
    lacking[lacking] = salaries(books, members).on(places, days[lacking]) == 0
    return lacking


def accrues_on_pay(books: Books) -> bool:
    # The scheme's rule and tables are slow to load, and most imports need neither.
    from valuation.scheme.storing import stored_scheme

    return stored_scheme(books, books.open_year).rule.accrues_on_pay
