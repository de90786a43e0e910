"""A run as SEPA credit transfers: what the scheme needs for that, and what each payee is told."""

from collections.abc import Iterator

import numpy as np

from administration.payments.contents import Portion, accounts_of, in_portions, portions
from administration.payments.lump_sum_kinds import lump_sum_kinds
from file_formats.writing.sepa import (
    CURRENCY,
    MOST_CENTS,
    Debtor,
    Order,
    Transfer,
    Version,
    pain_001,
)
from ledger import payment_lines, payments
from ledger.account_numbers import OUTSIDE_THE_EEA, electronic
from ledger.books import Books
from ledger.errors import Refusal
from ledger.payees import Payee
from ledger.payment_lines import Lines
from ledger.register import named
from ledger.rows import groups, objects
from ledger.years import given_day
from valuation.scheme.stored import latest_section

_LUMP_SUMS = {
    "retirement": "retirement lump sum",
    "transfer": "transfer value",
    "death": "death benefit",
    "leaving": "leaver's lump sum",
}


def require_sepa(books: Books) -> Debtor:
    """The account that pays. Refuses a scheme that cannot pay through SEPA at all."""
    if books.currency.code != CURRENCY:
        cause = f"SEPA carries only {CURRENCY}, and this scheme pays in {books.currency.code}"
        raise Refusal("not-applicable", f"{cause}. Use --format payroll or csv.")
    keys = latest_section(books, "bank")
    if not keys:
        cause = "A SEPA file needs the account that pays: the scheme file has no [bank]"
        raise Refusal("bad-scheme", f"{cause}. Add its name and iban, and see `cdc amend`.")
    return Debtor(**keys | {key: electronic(keys.get(key, "")) for key in ("iban", "bic")})


def check_transfers(books: Books, sent: Lines) -> list[str]:
    """Refuses what no file could hold, while nothing is booked. Warns of what a bank may refuse."""
    debtor, currency = require_sepa(books), books.currency
    for is_beyond, cause in (
        (sent.amount > MOST_CENTS * currency.scale // 100, "SEPA's limit of 999,999,999.99"),
        (sent.amount % max(currency.scale // 100, 1) != 0, "the two decimals that SEPA carries"),
    ):
        if is_beyond.any():
            what = f"{currency.text(sent.amount[is_beyond][0])} is beyond {cause}"
            whose = named(books, sent.member[is_beyond])
            advice = "Use another format, or see `cdc suspend` to pay the others first."
            raise Refusal("too-large", f"The payment of {what} ({whose}). {advice}")

    is_abroad, lacks_bic = [], []
    for lines in in_portions(sent):
        accounts = accounts_of(books, lines)
        is_abroad.append(np.isin(accounts.iban.astype("U2"), sorted(OUTSIDE_THE_EEA)))
        lacks_bic.append(accounts.bic == "")
    abroad = np.concatenate(is_abroad) | (debtor.iban[:2] in OUTSIDE_THE_EEA)
    without_bic = abroad & np.concatenate(lacks_bic)
    warnings = []
    cause = "The bank may refuse a payment from or to an account outside the EEA"
    if abroad.any() and not debtor.town:
        whose = named(books, sent.member[abroad])
        warnings.append(f"{cause} without the scheme's address ({whose}). Give it in [bank].")
    if without_bic.any():
        whose = named(books, sent.member[without_bic])
        warnings.append(f"{cause} without the payee's BIC ({whose}). See `cdc import payees`.")
    return warnings


def as_sepa(books: Books, run: int) -> Iterator[str]:
    """All of it comes from the books as they were then, so that it is the same whenever made."""
    facts = payments.run_facts(books, run)
    order = Order(
        id=payment_lines.run_ids(books)[run],
        created=books.header(run).recorded_at,
        execution_date=facts.through,
        count=facts.payments,
        cents=facts.sent * 100 // books.currency.scale,
        debtor=require_sepa(books.through(run)),
        version=Version(facts.sepa_version or Version.V09),
    )
    return pain_001(order, (_transfers(one, facts.through) for one in portions(books, run)))


def _transfers(portion: Portion, through: str) -> Iterator[Transfer]:
    books, lines = portion.books, portion.lines
    accounts = accounts_of(books, lines)
    columns = (
        portion.payment_id,
        lines.amount * 100 // books.currency.scale,
        accounts.name,
        accounts.iban,
        accounts.bic,
        _purposes(books, lines, through),
        (lines.payee == Payee.MEMBER) & (lines.pension + lines.arrears > 0),
    )
    return map(Transfer._make, zip(*(column.tolist() for column in columns), strict=True))


def _purposes(books: Books, lines: Lines, through: str) -> np.ndarray:
    """What each payment is for. They name nobody, as a bank statement is seen by others."""
    kinds = lump_sum_kinds(books, lines, given_day(through, "The date"))
    holds = {
        "pension": lines.pension > 0,
        "pension arrears": lines.arrears > 0,
        **{words: kinds == kind for kind, words in _LUMP_SUMS.items()},
        "refund or balance due": lines.other > 0,
    }
    is_reduced = np.minimum.reduce([lines.pension, lines.arrears, lines.lump_sum, lines.other]) < 0

    def in_words(place: int) -> str:
        what = " and ".join(words for words, has in holds.items() if has[place]).capitalize()
        return f"{what}{' less deductions' if is_reduced[place] else ''}, due by {through}"

    group, first = groups(*holds.values(), is_reduced)
    return objects(map(in_words, first.tolist()))[group]
