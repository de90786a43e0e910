"""One person under several IDs, and undoing, correcting and erasing what is known of a partner."""

from pathlib import Path

import pytest
from helpers import ON_THE_DAY, contents, refused
from partnered_plans import history, known, partner, partnered, said, statuses, verified

import cdc


@pytest.fixture
def plan(tmp_path):
    return partnered(tmp_path)


@pytest.mark.parametrize("named", ["B-of-A", "before the partnership"])
@pytest.mark.slow
def test_a_death_and_its_reversal_reach_all_of_a_persons_ids(plan, named):
    if named.startswith("B"):
        assert said(plan.book("dependants", known("A", "B")), "kept apart, as B-of-A")
    death = plan.book("events", (named if named.startswith("B") else "B", "2023-04-04", "die"))
    plan.book("dependants", known("A", "B"))
    assert statuses(plan, "B", "B-of-A") == ["dead", "dead"]
    assert plan.book("events", ("B-of-A", "2023-04-04", "die")).repeats == 1
    plan.value(2023, 0.03)
    assert cdc.reverse(plan.db, death.batch, member="B-of-A").rows == 1
    assert statuses(plan, "B", "B-of-A") == ["retired", "dependant"]
    verified(plan)


@pytest.mark.slow
def test_a_widowed_member_draws_two_pensions_and_is_corrected_once(plan):
    plan.book("dependants", known("A", "B"), known("B", "A"))
    plan.book("events", ("A", "2023-04-04", "die"))
    plan.value(2023, 0.03)
    pensions = plan.table().pension
    assert pensions["B-of-A"] == pytest.approx(pensions["B"] / 2, abs=0.01)
    cdc.correct(plan.db, "B-of-A", name="Sample New", sex="female")
    plan.book("members", ("B", "Sample New", "1950-01-01", "2010-01-01"), update=True)
    for one in (cdc.member(plan.db, id) for id in ("B", "B-of-A")):
        assert (one.name, str(one.birth_date), one.sex) == ("Sample New", "1950-01-01", "female")
    assert "duplicate-member" not in [one.code for one in cdc.check(plan.db).findings]
    verified(plan)


@pytest.mark.slow
def test_a_partner_who_joins_keeps_their_id_and_their_cover(plan):
    first = plan.book("dependants", partner("A", "P", born="1970-01-01"))
    ended = plan.book("dependants", known("A", "P", end="2030-01-01"))
    with refused("conflict", "no member, with another name or birth_date"):
        plan.book("members", ("P", "Sample P", "1971-01-01", "2023-02-01"))
    plan.book("members", ("P", "Sample P", "1970-01-01", "2023-02-01", 30_000))
    plan.book("contributions", ("P", "2023-02-25", 100, 100))
    cdc.reverse(plan.db, ended.batch)
    assert [
        (one.dependant_id, one.paid_as, one.end_date) for one in cdc.member(plan.db, "A").partners
    ] == [("P", "P-of-A", None)]
    assert (cdc.status(plan.db).registered, cdc.member(plan.db, "P").salary) == (5, 30_000)
    plan.book("events", ("A", "2023-04-04", "die"))
    plan.value(2023, 0.03)
    assert statuses(plan, "P", "P-of-A") == ["active", "survivor"]
    cdc.reverse(plan.db, first.batch)
    assert statuses(plan, "P", "P-of-A") == ["active", "dependant"]
    verified(plan)


def test_a_reversal_gives_back_the_history_before(plan):
    file = plan.file(
        "member_id,dependant_id,name,birth_date", [partner(*ids)[:4] for ids in ("AP", "BQ")]
    )
    first = cdc.import_file(plan.db, "dependants", file).batch
    second = plan.book("dependants", known("A", "P", end="2023-02-02"), partner("A", "R")).batch
    with refused("conflict", f"Reverse batch {second} first"):
        cdc.reverse(plan.db, first, member="A")
    assert cdc.reverse(plan.db, second).rows == 2
    assert history(plan, "A") == [("P", "", "", "dependant")]
    cdc.reverse(plan.db, first, member="Q")
    assert (history(plan, "B"), statuses(plan, "P", "Q", "R")) == (
        [],
        ["dependant", *["withdrawn"] * 2],
    )
    with refused("conflict", "reversed already"):
        cdc.reverse(plan.db, second)
    assert cdc.import_file(plan.db, "dependants", file).held_back == 1
    assert cdc.import_file(plan.db, "dependants", file, again=True).rows == 1
    # An ID that was withdrawn is free, for another member's partner or for a member.
    plan.book("dependants", partner("C", "R", born="1960-01-01"))
    cdc.reverse(plan.db, first, member="A")
    plan.members(P=30, joined="2022-01-01")
    assert (history(plan, "C")[0][0], statuses(plan, "P"), cdc.status(plan.db).registered) == (
        "R",
        ["active"],
        5,
    )
    verified(plan)


@pytest.mark.slow
def test_a_pension_for_the_wrong_partner_is_overpaid_and_the_right_one_gets_it_all(tmp_path):
    plan = partnered(tmp_path, "sustainable-increase", on_the_day=True)
    wrong = plan.book("dependants", partner("A", "P"))
    plan.book("events", ("A", "2023-04-04", "die"))
    plan.value(2023, 0.03)
    sent = plan.pay("2024-03-01")["P"]
    assert said(cdc.reverse(plan.db, wrong.batch), "details of P stay on record")
    plan.book("dependants", partner("A", "Q"))
    assert cdc.overpayments(plan.db).set_index("member_id").overpaid.to_dict() == {"P": sent}
    assert plan.pay("2024-03-01") == {"Q": sent}
    with refused("conflict", "a survivor's pension is kept under the ID 'Q'"):
        plan.book("members", ("Q", "Sample Q", "1956-03-03", "2024-02-01"))
    verified(plan)


def test_what_makes_no_sense_for_a_dependant_is_refused(plan):
    plan.book("dependants", partner("A", "P"))
    before, words = contents(plan.db), "a member's partner, and no member"
    payroll = plan.file("member_id,date,employee,employer", [("P", "2023-02-02", 1, 1)])
    transfer = plan.file("member_id,date,amount", [("P", "2023-02-02", 1)])
    for kind, file in (("contributions", payroll), ("payroll", payroll), ("transfers", transfer)):
        with refused("conflict", words):
            cdc.import_file(plan.db, kind, file)
    for event in ("leave", "retire", "transfer", "rejoin", "defer"):
        with refused("conflict", words, "only event is `die`"):
            plan.book("events", ("P", "2023-02-02", event))
    with refused("bad-file", "'survive' is not one of"):
        plan.book("events", ("P", "2023-02-02", "survive"))
    with refused("bad-argument"):
        options = cdc.FileOptions(leaving_reasons={"widowed": "survive"})
        plan.book("events", ("A", "2023-02-02", "widowed"), options=options)
    with refused("not-applicable", words):
        cdc.refund(plan.db, "P", date="2023-02-02", employee=1)
    with refused("not-applicable", words):
        cdc.correct(plan.db, "P", salary=1)
    with refused("bad-argument", "A partner's age"):
        cdc.correct(plan.db, "P", birth_date="2020-01-01")
    with refused("conflict", words, "drew no pension"):
        cdc.adjust(plan.db, "P", pension=1, reason="ruling")
    assert contents(plan.db) == before


@pytest.mark.slow
def test_a_survivors_pension_is_adjusted(plan):
    plan.book("dependants", partner("A", "P"))
    plan.book("events", ("A", "2023-04-04", "die"))
    plan.value(2023, 0.03)
    pension = cdc.member(plan.db, "P").pension
    cdc.adjust(plan.db, "P", pension=120, reason="ruling")
    assert cdc.member(plan.db, "P").pension == pension + 120
    verified(plan)


@pytest.mark.slow
def test_erasure(plan):
    rows = [partner("A", "P"), partner("C", "ended", end="2023-01-05"), partner("C", "R")]
    plan.book("dependants", *rows, partner("B", "dead"), known("D", "ended", end="2023-02-02"))
    plan.book("events", ("A", "2023-04-04", "die"), ("dead", "2023-04-04", "die"))
    with refused("conflict", "may be due a pension"):
        cdc.forget(plan.db, "P")
    for id in ("ended-of-D", "dead"):
        cdc.forget(plan.db, id)
    stored = Path(plan.db).read_bytes().lower()
    assert b"sample ended" not in stored and b"sample dead" not in stored and b"sample r" in stored
    assert said(cdc.forget(plan.db, "R"), "stay on record as the partner of member C")
    assert plan.book("dependants", *rows).batch is None
    with refused("conflict", "exact dates of birth", "(R)"):
        cdc.amend(plan.db, plan.scheme_file(**ON_THE_DAY), from_year=2024)
    plan.value(2023, 0.03)
    with refused("conflict", "Dependant P is still in the scheme"):
        cdc.forget(plan.db, "P")
    plan.book("events", ("C", "2024-04-04", "die"))
    plan.value(2024, 0.03)
    assert ("survivor-unnamed", "R") in [
        (one.code, one.member_id) for one in cdc.check(plan.db).findings
    ]
    verified(plan)


def test_a_line_with_two_events_keeps_both(plan):
    file = plan.file("member_id,opt_out_date,death_date", [("D", "2023-02-02", "2023-05-05")])
    cdc.import_file(plan.db, "events", file)
    assert [one.event for one in cdc.member(plan.db, "D").years[-1].events] == ["leave", "die"]
