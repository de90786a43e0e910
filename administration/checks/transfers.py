"""Transfers in that later news has put in doubt."""

from collections.abc import Iterator

import numpy as np

from administration.checks.findings import Code, Finding
from administration.checks.survey import Survey
from administration.members.departures import departures
from ledger import news, schema
from ledger.register import member_ids, register
from ledger.rows import size, take
from ledger.years import date_of


def odd_transfers_in(survey: Survey) -> Iterator[Finding]:
    """Those that no valuation has seen."""
    books = survey.books
    rows = news.standing(books, schema.transfers, books.open_year, survey.members)
    rows = take(rows, rows["sign"] > 0)
    if not size(rows):
        return
    days = rows["happened"]
    members, places = np.unique(rows["member"], return_inverse=True)
    ids, joined = member_ids(books, members)[places], register(books, members).joined[places]
    gone = departures(books, rows["member"], days)

    def finding(code: Code, row: int, what: str) -> Finding:
        amount = books.currency.text(rows["amount"][row])
        return Finding(code, ids[row], f"A transfer in of {amount} on {date_of(days[row])} {what}.")

    bears = days <= survey.until
    for row in np.flatnonzero(gone.has_gone & bears).tolist():
        what = f"came after they {gone.in_words(row)}, and will be paid out to them"
        yield finding(Code.TRANSFER_AFTER_LEAVING, row, what)
    for row in np.flatnonzero((days < joined) & bears).tolist():
        yield finding(
            Code.BEFORE_JOINING, row, f"came before they joined on {date_of(joined[row])}"
        )
    for row in np.flatnonzero(days > survey.days[-1]).tolist():
        yield finding(Code.FAR_AHEAD, row, f"is far beyond the open year, {books.open_year}")
