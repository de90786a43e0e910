"""What `reserve-ratio` adds to a settlement on the day. The expected values are closed forms."""

import pytest
from helpers import flows, slow
from settling_helpers import choose, on_the_day, settled, take_on

import cdc


@pytest.mark.parametrize("neutral", [False, slow(True)])
def test_rounding_a_pension_is_no_gain_on_settling_even_with_cash(tmp_path, neutral):
    """Cash takes its share of a reserve of 10% along, if the scheme is reserve-neutral."""
    plan = on_the_day(tmp_path, "reserve-ratio", {"reserve_neutral": neutral}, most_cash=0.25)
    take_on(plan, {"old": "1958-06-14", "young": "1980-05-05"}, funding=1.1, old=150_010)
    choose(plan, ("old", "2023-06-14", "retire", 0.25))
    cash = float(settled(plan, "2023-06-30")["old"].lump_sum)
    assert cdc.member(plan.db, "old").settlements[0].settling != 0
    beyond = flows(plan.value(2023, 0.05), "liabilities").get("settling", 0)
    assert beyond == (pytest.approx(cash / 11, abs=0.01) if neutral else 0)
