"""What a payment run passes over in old books, and what it must still see."""

import pytest
from helpers import Plan

import cdc
from administration.checks import warnings


@pytest.mark.parametrize(
    ("kind", "row", "code"),
    [
        ("contributions", ("late", "2024-03-25", 100, 0), "contribution-after-death"),
        ("events", ("late", "2023-03-01", "leave"), None),
    ],
)
def test_the_long_dead_are_examined_only_if_there_is_news_of_them(
    tmp_path, monkeypatch, kind, row, code
):
    plan = Plan(tmp_path, "individual")
    plan.members(quiet=40)
    plan.members(late=41)
    plan.book("events", ("quiet", "2023-06-01", "die"), ("late", "2023-06-01", "die"))
    plan.value(2023, 0.0)
    plan.book(kind, row)
    examined, findings_of = [], warnings.findings_of

    def noting(attendance, wanted):
        examined.append(attendance.survey.members.tolist())
        return findings_of(attendance, wanted)

    monkeypatch.setattr(warnings, "findings_of", noting)
    said = cdc.pay(plan.db, "2024-04-01", dry_run=True).warnings

    assert examined == [[2]]  # the key of `late`
    assert [code in line for line in said if "`cdc check`" in line] == [True] * bool(code)
