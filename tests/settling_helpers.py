"""Small schemes that settle on the day. Their years are calendar years, from 2023."""

import datetime as dt

from helpers import Plan, opening_row

import cdc

PAY_PENSIONS = ["reserve-ratio", "return-smoothing", "fair-horizon", "sustainable-increase"]
day = dt.date.fromisoformat


def on_the_day(folder, kind, policy=None, *, mortality="goecke", payments=12, **settlement):
    """With exact ages. A `mortality` that is a number is an age before which nobody dies."""
    folder.mkdir(exist_ok=True)
    if isinstance(mortality, int):
        (folder / "table.csv").write_text(f"age,qx\n{mortality - 1},0\n{mortality},1\n")
        mortality = "table.csv"
    return Plan(
        folder,
        kind,
        policy,
        basis={"mortality": mortality, "ages": "exact"},
        settlement={"timing": "on-the-day"} | settlement,
        payments_per_year=payments,
    )


def register(plan, born, salary=40_000):
    """`born` has each member's date of birth."""
    rows = [(id, f"Sample {id}", date, "2005-01-01", salary) for id, date in born.items()]
    plan.book("members", *rows)


def take_on(plan, born, funding=1.1, rate=0.02, **sizes):
    """Each member's balances are worth about 150,000, unless `sizes` says otherwise."""
    register(plan, born)
    sizes = dict.fromkeys(born, 150_000) | sizes
    rows = [
        (id, *opening_row(plan.kind, 70 * (date <= "1958-01-01"), sizes[id])[1])
        for id, date in born.items()
    ]
    if plan.kind == "reserve-fund":  # with a floor that is below the capital
        rows = [(id, capital, worker, capital * 9 // 10) for id, capital, worker, _ in rows]
    assets = round(sum(sizes.values()) * funding)
    return plan.open(assets, opening_row(plan.kind, 0, 0)[0], *rows, rate=rate)


def choose(plan, *rows):
    """Book events, each with a share in cash."""
    return cdc.import_file(plan.db, "events", plan.file("member_id,date,event,cash_share", rows))


def settled(plan, through):
    """Each member's settlement in one run."""
    return {one.member_id: one for one in cdc.settle(plan.db, through).settlements}


def gone_by(date):
    """The part of its calendar year that has gone by at the end of a day."""
    date = day(date)
    return date.timetuple().tm_yday / dt.date(date.year, 12, 31).timetuple().tm_yday


def dues(plan, member, flow="pension"):
    """What the journal has as due to a member, by day."""
    rows = cdc.journal(plan.db).query("member_id == @member and flow == @flow")
    signed = rows.amount.where(rows.credit == "assets", -rows.amount).astype(float)
    by_day = signed.groupby(rows.date.astype(str).str[:10]).sum().round(2)
    return by_day[by_day != 0].to_dict()
