"""What `check`, `pay` and look-ups say of accounts, and of money that did not arrive."""

import pytest
from helpers import ON_THE_DAY
from payee_plans import AT, DE, FR, GB, NL, RS, TR, by_sepa, give, nominate, own, pensioners

import cdc


@pytest.fixture
def plan(paying):
    return paying


def found(plan):
    findings = cdc.check(plan.db).findings
    return [(one.code, one.member_id) for one in findings if "contribution" not in one.code]


def unsent(plan):
    findings = cdc.check(plan.db).findings
    return {one.member_id: one.message for one in findings if one.code == "unsent"}


@pytest.mark.slow
def test_an_account_that_changed_just_before_a_run(plan, monkeypatch):
    def pay(through):
        return cdc.pay(plan.db, through, out=plan.folder / "payments")

    own(plan, ann=DE, bob=GB, cy=NL)
    assert found(plan) == [] and pay("2023-01-01").warnings == []
    # None of these sends the next run anywhere new.
    own(plan, cy=FR)
    nominate(plan, "ann", ("Sample Son", TR, ""))
    nominate(plan, "ann", ("Sample Son", RS, ""))
    give(
        plan,
        "member_id,name,sort_code,account_number,iban",
        ("bob", "B Sample", "601613", "31926819", GB),
    )
    cdc.reverse(plan.db, own(plan, bob=AT).batch)
    assert found(plan) == []

    plan.book("payees", ("ann", "", "remove"))
    own(plan, ann=AT)
    assert found(plan) == [("account-changed", "ann")]
    assert "account-changed" in pay("2023-02-01").warnings[0]
    assert found(plan) == [("new-account-paid", "ann")]
    assert pay("2023-03-01").warnings == [] and found(plan) == []

    with monkeypatch.context() as patch:
        patch.setattr("ledger.batch.now", lambda: "2020-01-01T00:00:00+00:00")
        own(plan, ann=DE)
    pay("2023-04-01")
    assert found(plan) == []  # it was changed long before

    plan.book("events", ("cy", "2023-04-10", "die"))
    nominate(plan, "cy", ("Sample Heir", NL, ""))
    nominate(plan, "cy", ("Sample Heir", AT, ""))
    assert ("account-changed", "cy") in found(plan)


def test_an_account_that_unrelated_members_share(plan):
    own(plan, ann=GB)
    give(
        plan, "member_id,name,sort_code,account_number", ("bob", "Sample bob", "601613", "31926819")
    )
    plan.book("payees", *((id, "Sample Fund", NL, "scheme") for id in ("cy", "di")))
    shared = [("account-shared", "ann"), ("account-shared", "bob")]
    assert found(plan) == shared
    (warning,) = cdc.pay(plan.db, "2023-01-01", dry_run=True).warnings
    assert "account-shared" in warning and "bob" in warning and "31926819" not in warning
    plan.book("dependants", ("ann", "bob"))
    assert found(plan) == []
    plan.book("dependants", ("ann", "bob", "", "", "", "", "2023-01-05"))
    assert found(plan) == shared
    own(plan, bob=NL)
    assert [who for code, who in found(plan) if code == "account-shared"] == ["bob", "cy", "di"]


@pytest.mark.slow
def test_what_is_held_returned_or_cancelled_is_shown_as_that(plan):
    assert found(plan) == []
    own(plan, ann=DE)
    assert found(plan) == [("no-payee", "bob")]
    own(plan, bob=TR)
    assert found(plan) == []
    cdc.suspend(plan.db, "ann", reason="letters came back")
    held = by_sepa(plan, "2023-01-01").batch
    assert found(plan)[:2] == [("no-payee", "bob"), ("suspended", "ann")]
    assert "cdc resume" in unsent(plan)["ann"] and "SEPA file holds" in unsent(plan)["bob"]
    status, ann = cdc.status(plan.db), cdc.member(plan.db, "ann")
    assert (status.owed, status.held, status.suspended) == (300, 300, 1)
    assert (ann.owed, ann.held, ann.suspended.reason) == (100, 100, "letters came back")
    assert [(one.run, one.state) for one in ann.stopped_payments] == [(held, "held")]
    assert "suspended since" in cdc.as_text(ann) and "of which held" in cdc.as_text(status)
    assert "DE****3000" in cdc.as_text(ann) and DE not in cdc.as_text(ann) + str(cdc.as_dict(ann))

    cdc.resume(plan.db, "ann")
    own(plan, bob=NL)
    assert cdc.status(plan.db).held == 0 and all("sends it" in one for one in unsent(plan).values())
    sent = by_sepa(plan, "2023-02-01").batch
    cdc.returned(plan.db, "P20230201-1-1")
    status = cdc.status(plan.db)
    assert (status.owed, status.returned, status.held) == (200, 200, 0)
    never = by_sepa(plan, "2023-03-01").batch
    cdc.cancel(plan.db, never, reason="a slip")
    assert cdc.status(plan.db).cancelled_runs == [never]
    stopped = cdc.member(plan.db, "ann").stopped_payments
    assert [(one.run, one.payment_id, one.state, one.amount) for one in stopped] == [
        (sent, "P20230201-1-1", "returned", 200),
        (never, "P20230301-1-1", "cancelled", 300),
    ]
    came_back, run, cancellation = cdc.batches(plan.db).what.iloc[-3:]
    assert (came_back, cancellation) == (
        "1 payment, 200.00 came back",
        f"run {never}, 500.00 never sent",
    )
    assert run.endswith("(cancelled)")


@pytest.mark.slow
def test_a_lump_sum_that_no_run_has_reached_needs_its_payee_too(tmp_path):
    plan = pensioners(tmp_path, **ON_THE_DAY)
    own(plan, ann=DE, bob=NL, cy=AT, di=FR)
    by_sepa(plan, "2023-01-01")
    plan.book("events", ("cy", "2023-01-20", "die"), ("di", "2023-01-20", "transfer"))
    cdc.settle(plan.db, "2023-01-31")
    assert found(plan) == [("no-payee", "cy"), ("no-payee", "di")]
    nominate(plan, "cy", ("Sample Heir", RS, ""))
    plan.book("payees", ("di", "Sample Fund", GB, "scheme"))
    assert found(plan) == [] and by_sepa(plan, "2023-02-01").held == []
    assert found(plan) == []


@pytest.mark.slow
def test_a_statement_shows_the_account_of_a_pension_masked(plan):
    plan.value(2023, 0.05)
    own(plan, ann=DE, cy=NL)
    told = {one.member_id: one.paid_into for one in cdc.statements(plan.db, 2023)}
    assert told == {"ann": "DE****3000", "bob": None, "cy": None, "di": None}
    cdc.write_statements(plan.db, 2023, plan.folder / "out")
    pages = " ".join(
        one.read_text(encoding="utf-8") for one in (plan.folder / "out").rglob("*.html")
    )
    assert pages.count("into the account DE****3000") == 1 and DE not in pages
