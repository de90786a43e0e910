"""pain.002: the bank's verdict on a file, on each block in it, and on single payments."""

from collections import Counter
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from file_formats.reading.kinds.bank.reasons import in_words
from file_formats.reading.kinds.bank.records import (
    BankReport,
    Unpaid,
    count_at,
    money_at,
    reasons_at,
    reference_at,
    text_at,
)
from ledger.errors import Refusal, counted, first_few

_REJECTED, _ACCEPTED, _PENDING, _PARTLY = "rejected", "accepted", "pending", "partly accepted"
_VERDICTS = {
    **dict.fromkeys(["RJCT", "CANC"], _REJECTED),
    **dict.fromkeys(["ACCC", "ACCP", "ACFC", "ACIS", "ACPD", "ACSC", "ACSP"], _ACCEPTED),
    **dict.fromkeys(["ACTC", "ACWC", "ACWP"], _ACCEPTED),
    **dict.fromkeys(["BLCK", "PATC", "PDNG", "RCVD"], _PENDING),
    # The outcomes of checking payees' names, after which the payer has yet to decide.
    **dict.fromkeys(["RCVC", "RVCM", "RVMC", "RVNA", "RVNC", "RVNM"], _PENDING),
    "PART": _PARTLY,
    "": "",
}


@dataclass(frozen=True)
class _Status:
    """Of a file, a block or a payment, with those of its parts."""

    code: str
    about: Unpaid  # as it would be if it were rejected
    parts: tuple["_Status", ...] = ()
    rejections: int = 0  # that its own totals speak of

    @property
    def verdict(self) -> str:
        return _VERDICTS[self.code]

    @property
    def title(self) -> str:
        kind = "file or block" if self.about.is_whole_file else "payment"
        return f"{kind} {self.about.id!r}"

    def flattened(self) -> list["_Status"]:
        return [self, *(one for part in self.parts for one in part.flattened())]


class StatusReader:
    """Is given each element as it ends, and so the parts of anything before the whole."""

    MESSAGE = "CstmrPmtStsRpt"

    def __init__(self, name: str) -> None:
        self._name = name
        self._report = BankReport()
        self._file: _Status | None = None
        self._blocks: list[_Status] = []
        self._payments: list[_Status] = []
        self._count = 0
        self._others: Counter[tuple[str, bool, str]] = Counter()

    def take(self, element: Element) -> None:
        if element.tag == "OrgnlGrpInfAndSts":
            self._file = self._whole(element, "the file's status", "OrgnlMsgId", "GrpSts")
        elif element.tag == "TxInfAndSts":
            self._payments.append(self._payment(element))
            element.clear()
        elif element.tag == "OrgnlPmtInfAndSts":
            place = f"block {len(self._blocks) + 1}"
            block = self._whole(element, place, "OrgnlPmtInfId", "PmtInfSts")
            if self._file and not block.about.id:  # ours have one block, which is the whole file
                block = replace(block, about=replace(block.about, id=self._file.about.id))
            self._blocks.append(replace(block, parts=tuple(self._payments)))
            self._payments.clear()
            element.clear()
        elif element.tag == self.MESSAGE:
            self._close_message()

    def report(self) -> BankReport:
        for (code, is_whole, id), count in self._others.items():
            what = f"{id!r}" if is_whole else counted(count, "payment")
            self._report.others.append(f"The bank has {what} as {_VERDICTS[code]} ({code}).")
        return self._report

    def _whole(self, element: Element, place: str, id_tag: str, status_tag: str) -> _Status:
        where = f"{self._name}, {place}"
        about = Unpaid(
            reference_at(element, id_tag),
            where,
            is_whole_file=True,
            money=money_at(element, where, "OrgnlCtrlSum"),
            count=count_at(element, where, "OrgnlNbOfTxs"),
            reasons=reasons_at(element, "StsRsnInf"),
        )
        rejections = sum(
            count_at(one, where, "DtldNbOfTxs") or 0
            for one in element.findall("NbOfTxsPerSts")
            if _VERDICTS.get(text_at(one, "DtldSts").upper()) == _REJECTED
        )
        return _Status(_code(element, status_tag, where), about, rejections=rejections)

    def _payment(self, element: Element) -> _Status:
        self._count += 1
        where = f"{self._name}, transaction {self._count}"
        amounts = ("OrgnlTxRef/Amt/InstdAmt", "OrgnlTxRef/IntrBkSttlmAmt")
        about = Unpaid(
            reference_at(element, "OrgnlEndToEndId"),
            where,
            money=money_at(element, where, *amounts),
            reasons=reasons_at(element, "StsRsnInf"),
        )
        return _Status(_code(element, "TxSts", where), about)

    def _close_message(self) -> None:
        if self._file is None:
            raise Refusal("bad-file", f"{self._name} does not say which file it reports on.")
        file = replace(self._file, parts=(*self._blocks, *self._payments))
        if not any(one.code for one in file.flattened()):
            raise Refusal("bad-file", f"{self._name} gives no status for {file.title}.")
        self._judge(file)
        self._file, self._blocks, self._payments = None, [], []

    def _judge(self, status: _Status, above: str = "") -> None:
        if status.verdict == _REJECTED:
            self._reject(status)
            return
        verdict = status.verdict or above
        if not (status.code or status.about.is_whole_file or verdict in (_ACCEPTED, _PENDING)):
            raise Refusal("bad-file", f"{status.about.where}: {status.title} has no status.")
        for part in status.parts:
            self._judge(part, verdict)

        within = status.flattened()[1:]
        rejected = [one for one in within if one.verdict == _REJECTED]
        is_vague = status.verdict == _PARTLY and not (within or status.rejections)
        lacks_some = status.rejections > len(rejected)
        if is_vague or (lacks_some and not any(one.about.is_whole_file for one in rejected)):
            self._report.warnings.append(
                f"{status.about.where}: not all of {status.title} was accepted, but the report "
                "does not name each payment that was rejected. Ask the bank which."
            )
        elif status.verdict == _PARTLY and not rejected:
            self._others[status.code, True, status.about.id] += 1
        if status.verdict in (_ACCEPTED, _PENDING):
            is_whole = status.about.is_whole_file
            self._others[status.code, is_whole, status.about.id if is_whole else ""] += 1

    def _reject(self, status: _Status) -> None:
        """All of it is rejected. Any parts that are listed only show where the fault lies."""
        about, within = status.about, status.flattened()
        if others := [one for one in within if one.verdict not in (_REJECTED, "")]:
            cause = f"{status.title} is rejected, yet {others[0].title} is {others[0].verdict}"
            raise Refusal("ambiguous", f"{about.where}: {cause}. Ask the bank what was paid.")
        if not about.id:
            cause = f"something is rejected ({in_words(about.reasons)}), but its ID is not given"
            raise Refusal("bad-file", f"{about.where}: {cause}. Ask the bank which payment it is.")
        reasons = about.reasons or tuple(
            dict.fromkeys(reason for one in within for reason in one.about.reasons)
        )
        self._report.unpaid.append(replace(about, reasons=reasons, is_refusal=True))
        named = [one.about.id for one in within[1:] if not one.about.is_whole_file]
        if named and len(named) != about.count:
            self._report.warnings.append(
                f"{about.where}: all of {status.title} is rejected. It lists {first_few(named)}."
            )


def _code(element: Element, tag: str, where: str) -> str:
    code = text_at(element, tag).upper()
    if code not in _VERDICTS:
        raise Refusal("bad-file", f"{where}: {code[:40]!r} is no status of ISO 20022, as RJCT is.")
    return code
