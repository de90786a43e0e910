"""Each cent goes to whoever it is for, however long it waits and however often it comes back."""

import pytest
from flat_plans import FlatPlan, PayingPlan, iban_of

import cdc

NOMINEES = (("saver", "Ann", "50%"), ("saver", "Ben", "30%"), ("saver", "Cy", "20%"))
OUTSIDE_SEPA = "BR1800360305000010009795493C1"


def died_in_march(folder, *payees, capital=10_000):
    plan = FlatPlan(folder, {}, {"saver": capital, "stays": 50_000})
    plan.payees(("saver", "Sample saver", "member"), *payees)
    plan.happen(("saver", "2023-03-10", "die"))
    return plan


def test_a_death_benefit_is_shared_to_the_cent_and_one_share_can_go_round_again(tmp_path):
    plan = died_in_march(tmp_path, *NOMINEES, ("saver", "Executor", "estate"), capital=10_000.03)
    # The three cents come to 1.5, 0.9 and 0.6: the two largest remainders get one more.
    assert plan.run("2023-03-31") == {"Ann": 5000.01, "Ben": 3000.01, "Cy": 2000.01}
    assert len(set(plan.ids.values())) == 3
    assert plan.comes_back("Ben").amount == plan.paid["Ben"].amount
    assert plan.owed() == {"saver": 3000.01}
    assert plan.run("2023-04-30") == {"Ben": 3000.01}

    plan.comes_back("Ben")
    ann, ben, cy = NOMINEES
    plan.payees(cy, (*ben, iban_of("his new bank")), ann)
    assert plan.run("2023-04-30", "payroll") == {"Ben": 3000.01}
    assert (plan.paid["Ben"].iban, plan.parts("Ben")) == (
        iban_of("his new bank"),
        {"lump_sum": 3000.01},
    )
    assert (plan.owed(), plan.verifies()) == ({}, True)


@pytest.mark.slow
def test_without_nominees_it_is_held_until_the_estate_is_known(tmp_path):
    plan = died_in_march(tmp_path)
    for month in ("03", "04"):
        assert plan.run(f"2023-{month}-28") == {}
        assert plan.held() == [("saver", "estate", 10_000, "no-payee")]
    assert plan.owed() == {"saver": 10_000}
    plan.payees(("saver", "Executor", "estate"))
    assert plan.run("2023-05-31", "payroll") == {"Executor": 10_000}
    assert plan.parts("Executor") == {"lump_sum": 10_000}
    cdc.cancel(plan.db, plan.last.batch)
    plan.payees(*NOMINEES)
    assert plan.run("2023-05-31", "csv") == {"Ann": 5000, "Ben": 3000, "Cy": 2000}


@pytest.mark.slow
def test_a_payroll_is_never_given_the_dead_members_account(tmp_path):
    plan = died_in_march(tmp_path)
    assert plan.run("2023-03-31", "payroll") == {"": 10_000}
    assert (plan.paid[""].iban, plan.paid[""].row["payee_role"]) == ("", "estate")


@pytest.mark.slow
def test_a_held_share_waits_for_its_nominee_or_for_whoever_takes_their_place(tmp_path):
    ann, ben, cy = NOMINEES
    plan = died_in_march(tmp_path, ann, (*ben, OUTSIDE_SEPA), (*cy, OUTSIDE_SEPA))
    assert plan.run("2023-03-31") == {"Ann": 5000}
    assert [amount for _, _, amount, _ in plan.held()] == [3000, 2000]
    plan.payees(ann, ben, (*cy, OUTSIDE_SEPA))
    assert plan.run("2023-04-30") == {"Ben": 3000}
    plan.payees(ann, ben, ("saver", "Di", "15%"), ("saver", "Ed", "5%"))
    assert plan.run("2023-04-30") == {"Di": 1500, "Ed": 500}
    assert (plan.owed(), plan.verifies()) == ({}, True)


@pytest.mark.slow
def test_shares_that_are_corrected_before_anyone_is_paid_count_in_full(tmp_path):
    plan = died_in_march(tmp_path, *NOMINEES)
    cdc.suspend(plan.db, "saver")
    assert plan.run("2023-03-31") == {}
    plan.payees(("saver", "Ann", "10%"), ("saver", "Ben", "90%"))
    cdc.resume(plan.db, "saver")
    assert plan.run("2023-03-31") == {"Ann": 1000, "Ben": 9000}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("contributed", "then"), [(1000, {"Ann": 500, "Ben": 3300, "Cy": 200}), (-1000, {"Ben": 2000})]
)
def test_a_benefit_that_changes_while_one_share_waits(tmp_path, contributed, then):
    plan = FlatPlan(tmp_path, {}, {"saver": 9000, "stays": 50_000})
    first = plan.book("contributions", ("saver", "2023-01-25", 1000, 0))
    plan.payees(*NOMINEES)
    plan.happen(("saver", "2023-03-10", "die"))
    plan.run("2023-03-31")
    plan.comes_back("Ben")
    if contributed > 0:
        plan.book("contributions", ("saver", "2023-02-25", contributed, 0))
    else:
        cdc.reverse(plan.db, first.batch)
    assert plan.run("2023-04-30") == then


@pytest.mark.slow
@pytest.mark.parametrize("waits", ["held", "returned", "suspended"])
def test_a_transfer_value_goes_to_the_scheme_and_arrears_to_the_member(tmp_path, waits):
    plan = FlatPlan(tmp_path, {}, {"old": 246_000, "stays": 50_000})
    plan.book("events", ("old", "2023-08-20", "transfer"))
    [retirement] = cdc.settle(plan.db, "2023-08-01").settlements
    if waits == "suspended":
        cdc.suspend(plan.db, "old")
    plan.run("2023-08-01", "sepa" if waits == "held" else "csv")
    if waits == "returned":
        plan.comes_back("Sample old")
    [transfer] = cdc.settle(plan.db, "2023-08-31").settlements
    plan.payees(("old", "Sample old", "member"), ("old", "New Scheme", "scheme"))
    if waits == "suspended":
        cdc.resume(plan.db, "old")
    paid = plan.run("2023-08-31", "payroll")
    arrears = float(retirement.pension) / 12 * (2 + 16 / 30)  # from 15 June
    assert plan.parts("Sample old") == {"arrears": pytest.approx(arrears, abs=0.02)}
    assert plan.parts("New Scheme") == {"lump_sum": float(transfer.lump_sum)}
    for name in paid:
        plan.comes_back(name)
        assert plan.run("2023-08-31") == {name: paid[name]}
    assert (plan.owed(), plan.verifies()) == ({}, True)


@pytest.mark.slow
def test_cash_that_a_member_did_not_live_to_get_is_the_estates(tmp_path):
    plan = FlatPlan(tmp_path, {}, {"old": 246_000, "stays": 50_000})
    rows = [("old", "2023-06-15", "retire", 0.25)]
    cdc.import_file(plan.db, "events", plan.file("member_id,date,event,cash_share", rows))
    plan.payees(("old", "Ann", "100%"), ("old", "Executor", "estate"))
    plan.happen(("old", "2023-07-20", "die"))
    assert list(plan.run("2023-07-31", "payroll")) == ["Executor"]
    assert plan.parts("Executor")["lump_sum"] == 246_000 / 4


@pytest.mark.slow
def test_a_transfer_value_stays_the_schemes_after_the_member_has_come_back(tmp_path):
    plan = FlatPlan(tmp_path, {}, {"saver": 10_000, "stays": 50_000})
    plan.happen(("saver", "2023-03-10", "transfer"))
    assert plan.run("2023-03-31", "csv") == {"Sample saver": 10_000}
    plan.happen(("saver", "2023-06-01", "rejoin"))
    plan.comes_back("Sample saver")
    plan.payees(("saver", "Sample saver", "member"))
    assert (plan.run("2023-06-30"), plan.held()) == ({}, [("saver", "scheme", 10_000, "no-payee")])


@pytest.mark.slow
def test_a_transfer_that_was_paid_in_error_and_repaid_is_no_advance_on_the_real_one(tmp_path):
    plan = FlatPlan(tmp_path, {}, {"saver": 10_000, "stays": 50_000})
    plan.payees(("saver", "Sample saver", "member"), ("saver", "New Scheme", "scheme"))
    wrong = plan.happen(("saver", "2023-03-10", "transfer"))
    plan.run("2023-03-31")
    cdc.reverse(plan.db, wrong.batch)
    cdc.recover(plan.db, "saver")
    plan.happen(("saver", "2023-09-10", "transfer"))
    assert plan.run("2023-09-30") == {"New Scheme": 10_000}


@pytest.mark.slow
def test_a_held_transfer_value_that_turns_out_to_be_a_death_benefit(tmp_path):
    plan = FlatPlan(tmp_path, {}, {"saver": 10_000, "stays": 50_000}, settlement={})
    wrong = plan.book("events", ("saver", "2023-03-10", "transfer"))
    plan.close(2023)
    plan.run("2024-01-01")
    assert plan.held() == [("saver", "scheme", 10_000, "no-payee")]
    cdc.reverse(plan.db, wrong.batch)
    plan.book("events", ("saver", "2023-03-10", "die"))
    plan.payees(*NOMINEES, ("saver", "New Scheme", "scheme"))
    assert plan.run("2024-01-31") == {"Ann": 5000, "Ben": 3000, "Cy": 2000}


@pytest.mark.slow
def test_what_was_kept_back_from_nominees_is_theirs_once_the_pension_has_come_back(tmp_path):
    policy = {"expected_return": 0.0, "payout_years": 10}
    settings = {"payments_per_year": 12, "settlement": {"timing": "on-the-day"}}
    plan = PayingPlan(tmp_path, "return-smoothing", policy, **settings)
    plan.members(p=70)
    plan.open(120_000, "capital,payments_left", ("p", 120_000, 10))
    plan.payees(("p", "Ann", "75%"), ("p", "Ben", "25%"), ("p", "Executor", "estate"))
    plan.run("2023-02-01", "csv")
    assert plan.run("2023-04-01", "csv") == {"Sample p": 2000}
    plan.happen(("p", "2023-02-10", "die"))  # which leaves 118,000
    assert plan.run("2023-04-30", "payroll") == {"Ann": 87_000, "Ben": 29_000}
    assert plan.parts("Ann") == {"lump_sum": 88_500, "other": -1500}
    plan.comes_back("Sample p")
    assert plan.run("2023-05-31", "payroll") == {"Ann": 1500, "Ben": 500}
    assert (plan.owed(), plan.verifies()) == ({}, True)


@pytest.mark.slow
def test_a_survivor_is_paid_to_their_own_account_and_the_last_pension_to_the_estate(tmp_path):
    plan = FlatPlan(tmp_path, {"p": 12_000}, {}, survivors={"share": 0.5})
    plan.book("dependants", ("p", "widow", "Sample widow", "1955-03-03"))
    plan.payees(("p", "Sample p", "member"), ("p", "Executor", "estate"), ("p", "Ann", "100%"))
    plan.happen(("p", "2023-02-15", "die"))
    assert plan.run("2023-03-01") == {"Executor": 2000}
    assert plan.held() == [("widow", "member", 250 + 500, "no-payee")]  # from half of February
    plan.payees(("widow", "Sample widow", "member"))
    assert plan.run("2023-04-01", "payroll") == {"Sample widow": 1250}
    assert plan.parts("Sample widow") == {"pension": 500, "arrears": 750}
    assert plan.verifies()
