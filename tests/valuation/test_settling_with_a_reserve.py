"""What `reserve-ratio` adds to a settlement on the day. The expected values are closed forms."""

import pytest
from helpers import flows, slow, working
from settling_helpers import choose, gone_by, on_the_day, settled, take_on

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


@pytest.mark.parametrize("neutral", [False, slow(True)])
def test_a_lowered_rate_reaches_those_who_retired_in_its_year(tmp_path, neutral):
    keys = {"retrospective": True, "min_funding": 1.0, "reserve_neutral": neutral}
    plan = on_the_day(tmp_path, "reserve-ratio", keys, most_cash=0.25)
    born = {"june": "1958-06-14", "december": "1958-12-31", "january": "1959-01-01"}
    take_on(plan, born | {"young": "1980-05-05"}, funding=1.1)
    plan.book("contributions", ("june", "2023-05-01", 110_000, 0))
    choose(plan, ("june", "2023-06-14", "retire", 0.25))
    assert "can lower that rate" in " ".join(
        cdc.quote(plan.db, "june", retire="2023-06-14").assumptions
    )
    first = settled(plan, "2024-01-01")["june"]
    valued = plan.value(2023, -0.3)
    declared, credited = (1 + working(valued)[key] for key in ("declared", "credited"))
    assert credited < 0.8 and valued.funding_ratio == pytest.approx(1, abs=1e-6)

    def pension(paid_in):
        until, since = gone_by("2023-06-14"), gone_by("2023-04-30")
        capital = [
            150_000 * g**until + paid_in * g ** (until - since) for g in (credited, declared)
        ]
        return float(first.pension) * capital[0] / capital[1] * (credited / 1.01) ** (1 - until)

    per_unit = 1.1 if neutral else 1  # the multiplier, which the valuation sets to 1
    pensions = plan.table().pension.astype(float)
    assert pensions["june"] == pytest.approx(pension(110_000 / per_unit) / per_unit, abs=0.02)
    assert pensions["december"] == pytest.approx(pensions["january"], rel=0.001)

    # Restating takes the member through the year in the same way, and leaves their cash alone.
    cdc.correct(plan.db, "june", birth_date="1958-06-13")
    cdc.correct(plan.db, "june", birth_date="1958-06-14")
    assert float(plan.table().pension["june"]) == pensions["june"]
    assert cdc.member(plan.db, "june").settlements[0].lump_sum == first.lump_sum
    assert cdc.verify(plan.db).problems == []
