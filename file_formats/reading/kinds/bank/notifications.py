"""camt.054: entries on the scheme's account, among which are payments that came back."""

from dataclasses import dataclass, replace
from decimal import Decimal
from xml.etree.ElementTree import Element

from file_formats.reading.kinds.bank.reasons import in_words
from file_formats.reading.kinds.bank.records import (
    BankReport,
    Money,
    Unpaid,
    count_at,
    money_at,
    reasons_at,
    reference_at,
    text_at,
)
from ledger.errors import Refusal, counted, first_few
from ledger.payment_lines import read_payment_id

_SUBFAMILY = "BkTxCd/Domn/Fmly/SubFmlyCd"
_GOING_BACK = ("RRTN", "RPCR")  # a reversal for a return, or for a request to cancel
# What was booked comes first. What was instructed is more if charges were taken on the way.
_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt")
_INSTRUCTED = "AmtDtls/InstdAmt/Amt"


@dataclass(frozen=True)
class _Transaction:
    """One of those behind an entry. Where it says nothing itself, the entry speaks for it."""

    about: Unpaid  # as it would be if it were a return
    instructed: Money | None = None
    direction: str = ""
    is_going_back: bool | None = None


class NotificationReader:
    """Is given each element as it ends, and so an entry's transactions before the entry."""

    MESSAGE = "BkToCstmrDbtCdtNtfctn"

    def __init__(self, name: str) -> None:
        self._name = name
        self._report = BankReport()
        self._transactions: list[_Transaction] = []
        self._entries = self._passed_over = self._not_booked = 0
        self._doubtful: list[str] = []

    def take(self, element: Element) -> None:
        if element.tag == "TxDtls":
            self._transactions.append(self._transaction(element))
            element.clear()
        elif element.tag == "Ntry":
            self._entry(element)
            self._entries += 1
            self._transactions.clear()
            element.clear()

    def report(self) -> BankReport:
        report = self._report
        if self._passed_over or not self._entries:
            others = counted(self._passed_over, "transaction")
            report.others.append(f"Passed over, as no return of a payment: {others}.")
        if self._not_booked:
            pending = counted(self._not_booked, "return")
            report.others.append(f"Passed over, as pending and not yet booked: {pending}.")
        if self._doubtful:
            report.warnings.append(
                f"{self._name} has a credit that is not marked as a return, or a return that is "
                f"debited, for {first_few(self._doubtful)}. That is not booked: ask the bank."
            )
        return report

    @property
    def _where(self) -> str:
        return f"{self._name}, entry {self._entries + 1}"

    def _transaction(self, element: Element) -> _Transaction:
        where = self._where
        if self._transactions:
            where += f", transaction {len(self._transactions) + 1}"
        payment = reference_at(element, "Refs/EndToEndId")
        about = Unpaid(
            payment or reference_at(element, "Refs/PmtInfId", "Refs/MsgId"),
            where,
            is_whole_file=not payment,
            money=money_at(element, where, *_AMOUNTS),
            reasons=reasons_at(element, "RtrInf"),
        )
        subfamily = text_at(element, _SUBFAMILY).upper()
        is_going_back = subfamily in _GOING_BACK if subfamily else None
        return _Transaction(
            about,
            instructed=money_at(element, where, _INSTRUCTED),
            direction=text_at(element, "CdtDbtInd").upper(),
            is_going_back=element.find("RtrInf") is not None or is_going_back,
        )

    def _entry(self, entry: Element) -> None:
        where = self._where
        money, direction = money_at(entry, where, "Amt"), text_at(entry, "CdtDbtInd").upper()
        status = text_at(entry, "Sts/Cd", "Sts/Prtry", "Sts").upper()
        if money is None or direction not in ("CRDT", "DBIT") or not status:
            cause = "its amount, its status, or whether it is a credit or a debit, is not given"
            raise Refusal("bad-file", f"{where}: {cause}.")
        is_reversal = text_at(entry, "RvslInd").lower() in ("true", "1")
        is_marked = text_at(entry, _SUBFAMILY).upper() in _GOING_BACK

        transactions = self._transactions or [_whole_batch(entry, where)]
        returns = []
        for one in transactions:
            is_credit = (one.direction or direction) == "CRDT"
            is_going_back = is_reversal or one.is_going_back
            is_going_back = is_going_back or (is_marked and one.is_going_back is None)
            if is_credit and is_going_back:
                own = one.about.money or (money if len(transactions) == 1 else one.instructed)
                returns.append(replace(one.about, money=own))
                continue
            self._passed_over += 1
            if (is_credit or is_going_back) and read_payment_id(one.about.id):
                self._doubtful.append(one.about.id)

        if status != "BOOK":
            self._not_booked += len(returns)
            return
        self._report.unpaid.extend(map(_identified, returns))
        if len(returns) == len(transactions):
            self._check_total(money, returns)

    def _check_total(self, entry: Money, returns: list[Unpaid]) -> None:
        parts = [one.money for one in returns if one.money]
        total = sum((part.amount for part in parts), Decimal(0))
        if total != entry.amount or {part.currency for part in parts} != {entry.currency}:
            currencies = " and ".join(sorted({part.currency for part in parts}))
            self._report.warnings.append(
                f"{self._where}: {entry} is credited, but the returns in it give "
                f"{Money(total, currencies)}. Ask the bank for any that are missing, and import "
                "any charges as an expense."
            )


def _whole_batch(entry: Element, where: str) -> _Transaction:
    """An entry without details can only be about a whole file."""
    batch = "NtryDtls/Btch"
    id = reference_at(entry, f"{batch}/PmtInfId", f"{batch}/MsgId")
    count = count_at(entry, where, f"{batch}/NbOfTxs")
    return _Transaction(Unpaid(id, where, is_whole_file=True, count=count))


def _identified(one: Unpaid) -> Unpaid:
    """Only its amount shows that a return which names a file is of all that was in it."""
    if one.id and (one.money or not one.is_whole_file):
        return one
    what = f"{one.money or 'money'} has come back ({in_words(one.reasons)})"
    advice = "Ask the bank which payment it is, and give its ID."
    raise Refusal("bad-file", f"{one.where}: {what} without an EndToEndId. {advice}")
