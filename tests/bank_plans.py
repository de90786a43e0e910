"""A small scheme with a bank account, and what a bank might report to it."""

import csv
from pathlib import Path

from helpers import Plan

import cdc

BANK = {"name": "Sample Plan & Co", "iban": "DE89 3704 0044 0532 0130 00"}
# The IBAN registry's examples.
DUTCH, FRENCH = "NL91ABNA0417164300", "FR1420041010050500013M02606"
SWISS, BELGIAN = "CH9300762011623852957", "BE68539007547034"
ISO = "urn:iso:std:iso:20022:tech:xsd:"


def pensioners(folder, pensions, **settings):
    """Each draws so much a year, in twelve instalments. `saver` has 100,000 and is 40."""
    settings = {"payments_per_year": 12, "bank": BANK} | settings
    settings = {key: value for key, value in settings.items() if value is not None}
    plan = Plan(folder, "reserve-ratio", last_age=90, **settings)
    plan.members(saver=40, early=60, **dict.fromkeys(pensions, 70))
    rows = [(id, 0, pension) for id, pension in pensions.items()]
    assets = 300_000 + 20 * round(sum(map(float, pensions.values())))
    plan.open(assets, "capital,pension", ("saver", 100_000, 0), ("early", 150_000, 0), *rows)
    return plan


def pay(plan, through, format, **arguments):
    return cdc.pay(plan.db, through, format=format, **{"out": plan.folder / "out"} | arguments)


def rows_of(run):
    with Path(run.file).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _reason(tag, code):
    return f"<{tag}><Rsn><Cd>{code}</Cd></Rsn></{tag}>" if code else ""


def _tag(name, text):
    return f"<{name}>{text}</{name}>" if text else ""


def status(payment, code, reason="", amount=""):
    original = f'<OrgnlTxRef><Amt><InstdAmt Ccy="EUR">{amount}</InstdAmt></Amt></OrgnlTxRef>'
    return (
        f"<TxInfAndSts>{_tag('OrgnlEndToEndId', payment)}{_tag('TxSts', code)}"
        f"{_reason('StsRsnInf', reason)}{original if amount else ''}</TxInfAndSts>"
    )


def block(id, code, *payments, reason=""):
    return (
        f"<OrgnlPmtInfAndSts><OrgnlPmtInfId>{id}</OrgnlPmtInfId>{_tag('PmtInfSts', code)}"
        f"{_reason('StsRsnInf', reason)}{''.join(payments)}</OrgnlPmtInfAndSts>"
    )


def pain_002(id, code, *blocks, reason="", total="", namespace=f"{ISO}pain.002.001.10"):
    return (
        f'<Document xmlns="{namespace}"><CstmrPmtStsRpt><GrpHdr><MsgId>1</MsgId>'
        "<CreDtTm>2023-02-01T10:00:00</CreDtTm></GrpHdr><OrgnlGrpInfAndSts>"
        f"<OrgnlMsgId>{id}</OrgnlMsgId><OrgnlMsgNmId>pain.001.001.09</OrgnlMsgNmId>"
        f"{_tag('OrgnlCtrlSum', total)}{_tag('GrpSts', code)}{_reason('StsRsnInf', reason)}"
        f"</OrgnlGrpInfAndSts>{''.join(blocks)}</CstmrPmtStsRpt></Document>"
    )


def transaction(payment, amount, reason="", *, currency="EUR", direction="CRDT", version="04"):
    money = f'<Amt Ccy="{currency}">{amount}</Amt>'
    money += f"<CdtDbtInd>{direction}</CdtDbtInd>"
    if version == "02":
        money = f'<AmtDtls><TxAmt><Amt Ccy="{currency}">{amount}</Amt></TxAmt></AmtDtls>'
    return (
        f"<TxDtls><Refs><EndToEndId>{payment}</EndToEndId></Refs>{money}"
        f"{_reason('RtrInf', reason)}</TxDtls>"
    )


def entry(amount, *details, direction="CRDT", state="BOOK", code="ESCT", currency="EUR"):
    return (
        f'<Ntry><Amt Ccy="{currency}">{amount}</Amt><CdtDbtInd>{direction}</CdtDbtInd>'
        f"<Sts>{state}</Sts><BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>ICDT</Cd>"
        f"<SubFmlyCd>{code}</SubFmlyCd></Fmly></Domn></BkTxCd>"
        f"<NtryDtls>{''.join(details)}</NtryDtls></Ntry>"
    )


def camt_054(*entries, version="04"):
    made = "<CreDtTm>2023-02-01T10:00:00</CreDtTm>"
    return (
        f'<Document xmlns="{ISO}camt.054.001.{version}"><BkToCstmrDbtCdtNtfctn>'
        f"<GrpHdr><MsgId>1</MsgId>{made}</GrpHdr><Ntfctn><Id>1</Id>{made}"
        f"<Acct><Id><IBAN>DE89370400440532013000</IBAN></Id></Acct>{''.join(entries)}"
        "</Ntfctn></BkToCstmrDbtCdtNtfctn></Document>"
    )
