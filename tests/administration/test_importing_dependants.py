"""A file of dependants: members' histories, and what is refused."""

import datetime as dt
import itertools
import json
import random

import numpy as np
import pytest
from helpers import HEADERS, Plan, contents, refused, run
from partnered_plans import history, known, partner, partnered, said, statuses, take_on, verified

import cdc
from ledger.books import open_books
from ledger.register import ids_of, keys_of
from ledger.relations import relations
from ledger.years import day_of


@pytest.fixture
def plan(tmp_path):
    return partnered(tmp_path, opened=False)


def test_a_partner_is_ended_replaced_and_taken_back(plan):
    files = [
        [partner("A", "P"), known("B", "none"), known("C", "")],
        [known("A", "P", end="2023-03-31"), partner("A", "Q")],
        [known("A", "Q", end="2023-08-31"), known("A", "P", "2023-10-01")],
    ]
    assert [plan.book("dependants", *rows).rows for rows in files] == [3, 2, 2]
    assert history(plan, "A") == [
        ("P", "", "2023-03-31", "ended"),
        ("Q", "", "2023-08-31", "ended"),
        ("P", "2023-10-01", "", "dependant"),
    ]
    assert history(plan, "B") == history(plan, "C") == [(None, "", "", "none")]
    before = contents(plan.db)
    assert [plan.book("dependants", *rows).repeats for rows in files] == [3, 2, 2]
    assert contents(plan.db) == before


def test_a_dead_partner_is_replaced_and_an_old_row_brings_nobody_back(plan):
    plan.book("dependants", partner("A", "P"), known("B", "none"), partner("C", "R"))
    death = plan.book("events", ("P", "2023-02-02", "die"))
    plan.book("dependants", partner("A", "Q"), partner("B", "S"), known("C", "R", end="2023-05-05"))
    assert history(plan, "A") == [("P", "", "2023-02-02", "dead"), ("Q", "", "", "dependant")]
    again = plan.book("dependants", partner("A", "P"), known("B", "none"), partner("C", "R"))
    assert again.batch is None
    assert said(again, "row 3: the member has had a partner") and said(again, "row 4: this partn")
    assert said(cdc.reverse(plan.db, death.batch), "stays so")
    assert [one[-1] for one in history(plan, "A")] == ["ended", "dependant"]


def test_every_bad_row_is_named_and_nothing_is_booked(plan):
    plan.members(**dict.fromkeys("EFGHIJKLMNO", 70))
    cdc.reverse(plan.db, plan.members(W=50).batch)
    plan.book("dependants", partner("A", "P", "2000-01-01"), partner("B", "Q"), partner("O", "R"))
    plan.book("events", ("E", "2023-03-03", "die"), ("Q", "2023-03-03", "die"))
    bad = {
        partner("nobody", "1"): "'nobody' is not in the register",
        partner("W", "2"): "'W' is not in the register",
        partner("P", "3"): "is a dependant and no member",
        known("C", "C"): "is the member themselves",
        ("D", "4", "Sample D", "1982-06-15", "", "", ""): "the member's own name",
        partner("A", "5"): "both P and 5 as their partner at one time. End the first",
        partner("F", "6", born="2056-01-01"): "is in the future",
        partner("G", "7", born="2012-01-01"): "under 16",
        partner("H", "8", "1965-01-01"): "dependant would be under 16",
        partner("I", "9", born="1890-01-01"): "beyond the mortality table",
        partner("E", "10", "2023-03-04"): "after E died, on 2023-03-03",
        known("J", "Q", "2023-04-01"): "died, on 2023-03-03",
        known("K", "11"): "needs a name",
        ("L", "none", "Sample X", "", "", "", ""): "a partner needs an ID",
        partner("M", "12", "2001-01-01", "2000-01-01"): "before the partnership's start",
        partner("N", "P", born="1956-03-04"): "on record with another birth_date",
        known("A", "P", "2001-01-01"): "on record from 2000-01-01",
        known("O", "none"): "but they have R",
    }
    before = contents(plan.db)
    with pytest.raises(cdc.Refusal) as caught:
        plan.book("dependants", *bad)
    assert len(caught.value.lines) == 1 + len(bad)
    for row, (line, cause) in enumerate(zip(caught.value.lines[1:], bad.values(), strict=True), 2):
        assert f"row {row}," in line and cause in line
    with refused("conflict", "row 3", "both X and Y"):
        plan.book("dependants", partner("C", "X"), partner("C", "Y"))
    with refused("conflict", "at one time"):
        rows = partner("C", "X", "1990-01-01", "2010-01-01"), partner("C", "Y", "2009-01-01")
        plan.book("dependants", *rows)
    assert contents(plan.db) == before


def test_nobody_displaces_the_partner_whom_a_member_left(plan):
    plan.book("dependants", partner("A", "P"))
    plan.book("events", ("A", "2023-03-03", "die"), ("P", "2023-06-06", "die"))
    with refused("conflict", "after A died", "P was the partner then"):
        plan.book("dependants", partner("A", "Q"))


@pytest.mark.slow
def test_a_death_long_ago_goes_to_the_first_of_those_recorded_since(tmp_path):
    plan = partnered(tmp_path)
    plan.value(2023, 0.03)
    plan.book("dependants", partner("A", "P", end="2024-02-02"), partner("A", "Q"))
    plan.book("events", ("A", "2023-06-06", "die"))
    assert statuses(plan, "P", "Q") == ["survivor", "dependant"]


def test_other_headers_a_preview_and_a_dry_run(plan):
    header = (
        "Member No,Name,Spouse ID,Spouse Name,Spouse DOB,Spouse's sex,Date of marriage,Relationship"
    )
    row = ("A", "Sample A", "007", "Sample P", "23/03/1956", "F", "14/06/1980", "Wife")
    file = plan.file(header, [row])
    shown = cdc.preview("dependants", file).rows.iloc[0]
    assert list(shown[["dependant_id", "name", "birth_date", "sex", "start_date"]]) == [
        *("007", "Sample P", "1956-03-23", "female", "1980-06-14")
    ]
    before = contents(plan.db)
    receipt = json.loads(
        run("import", "dependants", file, "--db", plan.db, "--dry-run", "--json").stdout
    )
    assert (receipt["batch"], receipt["rows"], contents(plan.db)) == (None, 1, before)
    with refused("ambiguous", "Gender could be the member's"):
        cdc.preview("dependants", plan.file(header.replace("Spouse's sex", "Gender"), [row]))
    with refused("ambiguous", "no partner"):
        cdc.import_file(plan.db, "dependants", plan.file(header, [(*row[:-1], "Daughter")]))


def test_schemes_that_pay_no_survivors(tmp_path):
    plain, lump_sums = (Plan(tmp_path / kind, kind) for kind in ("reserve-ratio", "individual"))
    for plan in (plain, lump_sums):
        plan.members(A=60)
    assert said(plain.book("dependants", partner("A", "P")), "no [survivors]")
    with refused("not-applicable", "individual cannot pay survivors", "lump sum"):
        lump_sums.book("dependants", partner("A", "P"))


@pytest.mark.slow
def test_survivors_in_payment_are_taken_on(tmp_path):
    plan = partnered(tmp_path, opened=False, before="pension")
    plan.book("events", ("B", "2020-01-01", "die"))
    header = f"{HEADERS['dependants']},in_payment"
    rows = [(*partner("old", "W"), "yes"), (*partner("B", "Q"), "yes"), (*partner("A", "P"), "")]
    file = plan.file(header, rows)
    imported = cdc.import_file(plan.db, "dependants", file)
    assert cdc.import_file(plan.db, "dependants", file).repeats == 3
    with refused("conflict", "'P' has a pension", "alive at the opening"):
        take_on(plan, "P", members="ACD")
    with refused("conflict", "'Q' has a survivor's pension", "only one"):
        take_on(plan, "Q")
    with refused("bad-file", "'W'", "no capital"):
        plan.open(1000, "capital,pension", ("W", 1000, 0))
    take_on(plan, "W", "Q", members="ACD")
    assert statuses(plan, "W", "Q", "P") == ["survivor", "survivor", "dependant"]
    assert plan.pay("2023-02-01") == {"A": 2000, "Q": 1000, "W": 1000}
    plan.value(2023, 0.03)
    pensions = plan.table().pension
    assert list(pensions[["Q", "W"]]) == pytest.approx([pensions["A"] / 2] * 2, abs=0.01)
    with refused("wrong-year", "The opening has a pension for W"):
        cdc.reverse(plan.db, imported.batch, member="W")
    with refused("wrong-year", "at the opening"):
        cdc.import_file(plan.db, "dependants", plan.file(header, [(*partner("x", "V"), "yes")]))
    verified(plan)


@pytest.mark.slow
def test_a_history_is_the_same_however_it_is_told(tmp_path):
    """Whole partnerships in any order, or each start and end as it comes, with repeats."""
    draw, plan = random.Random(18), partnered(tmp_path, opened=False)
    plan.members(**{f"m{number}": 70 for number in range(60)})
    truth, files = {}, [[] for _ in range(8)]
    for number in range(60):
        member, count = f"m{number}", draw.randint(1, 4)
        days = sorted(dt.date(year, 5, 5) for year in draw.sample(range(1980, 2023), 2 * count))
        if draw.random() < 0.5:
            days[-1] = ""
        ids = [f"{member}{draw.choice('ab')}" for _ in range(count)]
        truth[member] = spells = list(zip(ids, days[::2], days[1::2], strict=True))
        if number % 2:
            for spell in spells:
                draw.choice(files).append(partner(member, *spell))
            continue
        told = []
        for id, start, end in spells:
            told.append(partner(member, id, start))
            told += [partner(member, id, draw.choice([start, ""]), end)] if end else []
        for row, file in zip(told, files, strict=False):
            file.append(row)
    for rows in [*files, *draw.sample(files, 8)]:
        plan.book("dependants", *draw.sample(rows, len(rows)))
    assert len(cdc.batches(plan.db)) == 3 + len(files)

    with open_books(plan.db) as books:
        stored = relations(books)
        for (member, spells), year in itertools.product(truth.items(), range(1980, 2024, 5)):
            day, key = dt.date(year, 9, 9), keys_of(books, np.array([member], object))
            found = stored.on(key, np.array([day_of(day)]), np.array([False]))
            wanted = [id for id, start, end in spells if start <= day <= (end or day)]
            assert list(ids_of(books, found[found > 0])) == wanted
