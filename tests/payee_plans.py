"""A scheme with two pensioners and two savers, and sample accounts for them."""

from helpers import Plan

import cdc

# The examples of the IBAN registry.
DE, NL, GB = "DE89370400440532013000", "NL91ABNA0417164300", "GB29NWBK60161331926819"
FR, AT, TR = "FR1420041010050500013M02606", "AT611904300234573201", "TR330006100519786457841326"
RS = "RS35260005601001611379"


def pensioners(folder, db=None, **settings):
    bank = {"name": "Sample Plan", "iban": "BE68539007547034"}
    plan = Plan(folder, "reserve-ratio", db=db, payments_per_year=12, bank=bank, **settings)
    plan.members(ann=70, bob=72, cy=40, di=45)
    rows = [("ann", 0, 1200), ("bob", 0, 2400), ("cy", 9000, 0), ("di", 3000, 0)]
    plan.open(90_000, "capital,pension", *rows)
    return plan


def give(plan, header, *rows, **arguments):
    return cdc.import_file(plan.db, "payees", plan.file(header, rows), **arguments)


def own(plan, **ibans):
    return plan.book("payees", *((id, f"Sample {id}", iban) for id, iban in ibans.items()))


def nominate(plan, member, *nominees):
    """Each is a name, an IBAN and a share."""
    rows = [(member, name, iban, "nominee", share) for name, iban, share in nominees]
    return plan.book("payees", *rows)


def shown(plan, member):
    return [(one.role, one.name, one.account) for one in cdc.member(plan.db, member).payees]


def by_sepa(plan, through):
    return cdc.pay(plan.db, through, format="sepa", out=plan.folder / "payments")
