"""SEPA credit transfers as ISO 20022's pain.001, a piece of text at a time.

The XML is put together from strings, as a tree of a million payments would fill the memory. That is
safe because users' text only enters through `sepa_text`, and the rest is letters and digits.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from file_formats.writing.sepa_text import sepa_text

CURRENCY = "EUR"
MOST_CENTS = 999_999_999_99  # of one transfer

_NAME = 70  # characters at most
_REMITTANCE = 140
_FOR_A_PENSION = "<Purp><Cd>PENS</Cd></Purp>"


class Version(StrEnum):
    """Of pain.001.001. The names are part of the stored format."""

    V09 = "09"
    V03 = "03"

    @property
    def bic_tag(self) -> str:
        return "BIC" if self is Version.V03 else "BICFI"


@dataclass(frozen=True)
class Debtor:
    """Who pays, and from which account. What is not known is empty."""

    name: str
    iban: str
    bic: str = ""
    street: str = ""
    postcode: str = ""
    town: str = ""
    country: str = ""


@dataclass(frozen=True)
class Order:
    """What a file says once, for all its transfers."""

    id: str  # of the message, and of its one block of payments
    created: str  # an ISO time
    execution_date: str
    count: int
    cents: int
    debtor: Debtor
    version: Version


class Transfer(NamedTuple):
    """One payment."""

    id: str
    cents: int
    name: str
    iban: str
    bic: str  # or empty
    purpose: str  # in words, for the payee
    is_pension: bool


def pain_001(order: Order, parts: Iterable[Iterable[Transfer]]) -> Iterator[str]:
    """The file, with a line for each transfer. It does not end unless its totals are true."""
    yield _opening(order)
    payer, bic_tag = sepa_text(order.debtor.name, _NAME), order.version.bic_tag
    count = total = 0
    remittances: dict[str, str] = {}
    for part in parts:
        lines = []
        for id, cents, name, iban, bic, purpose, is_pension in part:
            if purpose not in remittances:
                remittances[purpose] = sepa_text(f"{purpose}, from {payer}", _REMITTANCE)
            lines.append(
                f"<CdtTrfTxInf><PmtId><EndToEndId>{id}</EndToEndId></PmtId>"
                f'<Amt><InstdAmt Ccy="{CURRENCY}">{_euros(cents)}</InstdAmt></Amt>'
                f"{_agent('CdtrAgt', f'<{bic_tag}>{bic}</{bic_tag}>') if bic else ''}"
                f"<Cdtr><Nm>{sepa_text(name, _NAME)}</Nm></Cdtr>"
                f"<CdtrAcct><Id><IBAN>{iban}</IBAN></Id></CdtrAcct>"
                f"{_FOR_A_PENSION if is_pension else ''}"
                f"<RmtInf><Ustrd>{remittances[purpose]}</Ustrd></RmtInf></CdtTrfTxInf>\n"
            )
            total += cents
        count += len(lines)
        yield "".join(lines)
    if (count, total) != (order.count, order.cents):
        raise ValueError(f"the transfers of {order.id} do not add up to its control totals")
    yield "</PmtInf>\n</CstmrCdtTrfInitn>\n</Document>\n"


def _opening(order: Order) -> str:
    debtor, version = order.debtor, order.version
    totals = f"<NbOfTxs>{order.count}</NbOfTxs><CtrlSum>{_euros(order.cents)}</CtrlSum>"
    name = f"<Nm>{sepa_text(debtor.name, _NAME)}</Nm>"
    date = order.execution_date if version is Version.V03 else f"<Dt>{order.execution_date}</Dt>"
    # Unlike the payee's bank, the payer's cannot be left out.
    bank = "<Othr><Id>NOTPROVIDED</Id></Othr>"
    if debtor.bic:
        bank = f"<{version.bic_tag}>{debtor.bic}</{version.bic_tag}>"
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.{version}">
<CstmrCdtTrfInitn>
<GrpHdr>
<MsgId>{order.id}</MsgId>
<CreDtTm>{order.created}</CreDtTm>
{totals}
<InitgPty>{name}</InitgPty>
</GrpHdr>
<PmtInf>
<PmtInfId>{order.id}</PmtInfId>
<PmtMtd>TRF</PmtMtd>
<BtchBookg>true</BtchBookg>
{totals}
<PmtTpInf><SvcLvl><Cd>SEPA</Cd></SvcLvl><CtgyPurp><Cd>PENS</Cd></CtgyPurp></PmtTpInf>
<ReqdExctnDt>{date}</ReqdExctnDt>
<Dbtr>{name}{_address(debtor)}</Dbtr>
<DbtrAcct><Id><IBAN>{debtor.iban}</IBAN></Id></DbtrAcct>
{_agent("DbtrAgt", bank)}
<ChrgBr>SLEV</ChrgBr>
"""


def _address(debtor: Debtor) -> str:
    """Structured, as SEPA is giving up addresses in free lines."""
    parts = (
        ("StrtNm", debtor.street, 70),
        ("PstCd", debtor.postcode, 16),
        ("TwnNm", debtor.town, 35),
        ("Ctry", debtor.country, 2),
    )
    inner = "".join(f"<{tag}>{sepa_text(text, most)}</{tag}>" for tag, text, most in parts if text)
    return f"<PstlAdr>{inner}</PstlAdr>" if inner else ""


def _agent(tag: str, identification: str) -> str:
    return f"<{tag}><FinInstnId>{identification}</FinInstnId></{tag}>"


def _euros(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02}"
