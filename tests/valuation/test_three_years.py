"""A scheme that is run for three years as an administrator would gets every benefit right."""

import pytest
from models.trial.office import Office
from models.trial.people import day
from models.trial.reckoning import differences

import cdc

SOME_MONTHS_LATE = ("2023-07-01", "2024-08-01", "2025-06-01")
NEARLY_A_YEAR_LATE = ("2024-02-01", "2024-12-01", "2025-11-01")
REOPENED = ("2024-12-01", "2025-02-01")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "valued", "reopened"),
    [
        ("sustainable-increase", SOME_MONTHS_LATE, REOPENED),
        ("reserve-ratio", NEARLY_A_YEAR_LATE, ()),
        ("reserve-fund", SOME_MONTHS_LATE, ()),
    ],
)
def test_no_benefit_is_wrong_after_three_years_of_trouble(tmp_path, rule, valued, reopened):
    office = Office(tmp_path, rule, [*map(day, valued)], [*map(day, reopened)]).run()
    # A share of the assets or of a rebate goes by largest remainder, and may take an odd cent.
    shares_out = rule != "reserve-ratio"
    wrong = [
        (member, what, found, expected)
        for member, what, found, expected in differences(office)
        if found != expected and not (shares_out and what == "value" and abs(found - expected) == 1)
    ]
    assert wrong == []
    assert cdc.verify(office.db).problems == []
