"""A small scheme in which each command that can be countersigned has something to do."""

from helpers import ON_THE_DAY, Plan, contents

import cdc

BANK = {"name": "Sample Plan", "iban": "DE89370400440532013000"}
_OF_PROPOSALS = ("proposal", "approval", "rejection")


def running_plan(folder, db=None):
    """It has valued 2023 and paid into 2024. `gone` was overpaid, and `away` is suspended."""
    plan = Plan(folder, "reserve-ratio", db=db, payments_per_year=4, bank=BANK, **ON_THE_DAY)
    plan.members(saver=40, retiring=63, pensioner=70, gone=80, away=75)
    pensions = [(id, 0, 12_000) for id in ("pensioner", "gone", "away")]
    plan.open(
        900_000, "capital,pension", ("saver", 100_000, 0), ("retiring", 200_000, 0), *pensions
    )
    plan.value(2023, 0.05)
    plan.paid_in = plan.book("contributions", ("saver", "2024-01-25", 100, 200)).batch
    plan.run = cdc.pay(plan.db, "2024-04-01", out=plan.folder / "earlier").batch
    plan.book("events", ("gone", "2024-02-10", "die"))
    cdc.settle(plan.db, "2024-03-01")
    cdc.suspend(plan.db, "away")
    return plan


def set_controls(plan, db, *names, from_year=2024, by="Ann", **keys):
    file = plan.scheme_file(controls={"countersign": list(names), **keys})
    return cdc.amend(db, file, from_year=from_year, by=by)


def effects(db):
    """What a user can see of money in the books, without the numbers of batches."""
    status = cdc.status(db)
    return {
        "batches": [kind for kind in cdc.batches(db).kind if kind not in _OF_PROPOSALS],
        "balances": cdc.balances(db, members=True, frame=False),
        "status": (status.open_year, status.owed, status.overpaid, status.mark_return),
        "sent": [tuple(row)[1:] for row in contents(db)["payments"]],
    }
