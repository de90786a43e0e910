"""A scheme with a member in every state that a statement can find them in.

Its years end on 31 March. 2024, which is the one to look at, is valued three months late.
"""

import datetime as dt
import html
import re

from helpers import Plan, opening_row

import cdc

PAY_LUMP_SUMS = ("reserve-fund", "individual")
PAY_SURVIVORS = ("reserve-ratio", "fair-horizon", "sustainable-increase")
YEAR_END = dt.date(2024, 3, 31)

# By their ages on 1 April 2022. All were born on 15 June.
SAVERS = {
    **{"SAVER": 40, "LEAVER": 45, "DEFERRED": 50, "REJOINED": 35, "RETIRED": 63, "EARLY": 60},
    **{"MOVED-IN": 42, "MOVED-OUT": 48, "ADJUSTED": 55, "DIED": 52, "GONE-SINCE": 44, "REST": 47},
}
PENSIONERS = {"PENSIONER": 70, "WIDOWED": 72, "OVERPAID": 71, "DIED-SINCE": 73}
NEWCOMERS = {"JOINER": 25, "REFUNDED": 22}
_PAYS_UNTIL = {
    **{"LEAVER": "2023-08-31", "DEFERRED": "2022-09-30", "MOVED-OUT": "2023-10-10"},
    **{"DIED": "2023-09-03", "EARLY": "2023-11-20", "RETIRED": "2023-06-15"},
    "REFUNDED": "2023-09-30",
}


def every_state(folder, kind, *, on_the_day=False, fund_return=0.09, policy=None, **settings):
    if on_the_day:
        settings.setdefault("basis", {"mortality": "goecke", "ages": "exact"})
        settings.setdefault(
            "settlement", {"timing": "on-the-day", "most_cash": 0.25, "adjustment_delay_months": 6}
        )
    if kind in PAY_SURVIVORS:
        settings.setdefault("survivors", {"share": 0.5})
    plan = Plan(folder, kind, policy, year_end="03-31", payments_per_year=12, **settings)
    pays_pensions = kind not in PAY_LUMP_SUMS
    _take_on(plan, SAVERS | (PENSIONERS if pays_pensions else {}))

    plan.book("events", ("DEFERRED", "2022-09-30", "leave"), ("REJOINED", "2022-12-31", "leave"))
    _pay_in(plan, 2023)
    plan.pay("2023-06-01")
    plan.value(2023, 0.05)

    _news_of_2024(plan, cash=0.25 if on_the_day and pays_pensions else "")
    _pay_in(plan, 2024)
    cdc.refund(plan.db, "REFUNDED", date="2023-10-10", employee=450, employer=900, reason="Sample")
    plan.book("cash", ("2023-09-30", "expense", 9000))
    if on_the_day:
        cdc.mark(plan.db, "2023-09-30", fund_return=0.02)
        cdc.settle(plan.db, YEAR_END)
    plan.pay("2024-06-01")
    if pays_pensions:
        plan.book("events", ("OVERPAID", "2023-02-10", "die"))
    plan.value(2024, fund_return)

    since = [("DIED-SINCE", "2024-02-20", "die")] if pays_pensions else []
    plan.book("events", ("GONE-SINCE", "2024-05-10", "transfer"), *since)
    return plan


def _take_on(plan, ages):
    def row(id, age, joined):
        return id, f"Sample {id.title()}", f"{2021 - age}-06-15", joined, 36_000

    plan.book(
        "members",
        *(row(id, age, "2010-01-01") for id, age in ages.items()),
        *(row(id, age, "2023-07-01") for id, age in NEWCOMERS.items()),
    )
    if plan.settings.get("survivors"):
        plan.book(
            "dependants",
            ("WIDOWED", "SURVIVOR", "Sample Survivor", "1945-01-01", "f"),
            ("SAVER", "PARTNER", "Sample Partner", "1984-01-01", "f"),
        )
    sizes = dict.fromkeys(ages, 150_000) | {"REST": 1_500_000}
    rows = [(id, *opening_row(plan.kind, age, sizes[id])[1]) for id, age in ages.items()]
    funding = 0.8 if plan.kind == "sustainable-increase" else 1.12
    plan.open(round(sum(sizes.values()) * funding), opening_row(plan.kind, 0, 0)[0], *rows)


def _news_of_2024(plan, cash):
    events = [
        ("LEAVER", "2023-08-31", "leave", ""),
        ("REJOINED", "2023-10-01", "rejoin", ""),
        ("REFUNDED", "2023-09-30", "leave", ""),
        ("EARLY", "2023-11-20", "retire", cash),
        ("MOVED-OUT", "2023-10-10", "transfer", ""),
        ("DIED", "2023-09-03", "die", ""),
    ]
    if plan.kind not in PAY_LUMP_SUMS:
        events.append(("WIDOWED", "2023-08-12", "die", ""))
    cdc.import_file(plan.db, "events", plan.file("member_id,date,event,cash_share", events))
    moved_in = plan.file("member_id,date,amount", [("MOVED-IN", "2023-08-01", 20_000)])
    cdc.import_file(plan.db, "transfers", moved_in)
    cdc.adjust(plan.db, "ADJUSTED", capital=1000, reason="Sample ruling")


def _pay_in(plan, year):
    """150 and 300 on the 25th of each month of service."""
    days = [f"{year - (month > 3)}-{month:02}-25" for month in range(1, 13)]
    rows = [
        (id, day, 150, 300, 3000)
        for id in SAVERS | NEWCOMERS
        for day in days
        if day <= _PAYS_UNTIL.get(id, day)
        and (id not in NEWCOMERS or day > "2023-07-01")
        and (id != "REJOINED" or not "2023-01-01" < day < "2023-10-01")
    ]
    plan.book("contributions", *rows)


def words_of(file):
    """A page's text, with a space between its parts."""
    body = file.read_text(encoding="utf-8").split("<body>")[1]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).replace("\u2060", "").split())


def documents(plan, language=None, format="html"):
    """Everyone's statement and letters of 2024, by kind and then member."""
    folder = plan.folder / f"{language or 'pages'}-{format}"
    options = {"format": format, "changes": {"statements.language": language} if language else None}
    cdc.write_statements(plan.db, 2024, folder, **options)
    for kind in ("adjustment", "retirement", "transfer", "death"):
        cdc.write_letters(plan.db, kind, folder, **options)
    found = {}
    for file in sorted(folder.iterdir()):
        kind, member = re.fullmatch(r"([a-z]+)-[-\d]+-([A-Z-]+)", file.stem).groups()
        found.setdefault(kind, {})[member] = file
    return found
