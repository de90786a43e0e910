"""One member's years in turn, on the terms that were declared, and all that fell due."""

from dataclasses import dataclass, replace

from models.lives import partners, pay
from models.lives.accounts import ACCOUNTS, MemberYear
from models.lives.life import Adjustment, Event, Partnership, Refund
from models.lives.service import standings
from models.scheme import FIRST_YEAR, ONE_DAY, whole_years


@dataclass(frozen=True)
class Rights:
    """Where a member stands on a day of the open year, and what has fallen due from the start."""

    status: str  # as the year began. A partner is a survivor, or else a dependant, dead or alive.
    balance: float  # their value then, with the year's contributions and less its pensions
    pension: float
    built_up: float | None
    lump_sums: float
    due: float  # those, with pensions and the member's part of refunds


def rights(scheme, life, arrivals, declared, today):
    """The member's, and by ID those of all their partners.

    `declared` has the terms of each closed year, and `today` lies in the year after them.
    """
    last_year = scheme.year_of(today) - 1
    account = ACCOUNTS[scheme.kind](scheme)
    taken = pay.refunded(life)
    deaths = [event.day for event in life.all(Event) if event.kind == "die"]
    passes_on = deaths and scheme.survivors and scheme.pays_before_retirement
    passed_on_in = scheme.year_of(deaths[0]) if passes_on else None
    deposits = pay.deposits(scheme, arrivals, taken, account.accrues_on_pay, passed_on_in)

    def age_after(year):
        return whole_years(life.joining.born, scheme.first_day(year + 1))

    def instalments(year):
        return _instalments(scheme, account, year, min([today, *deaths]))

    def apply_rulings(year, status):
        rulings = [one for one in life.all(Adjustment) if scheme.year_of(one.day) == year]
        capital = sum(one.capital for one in rulings)
        if _is_in(account, status):
            account.adjust(capital, sum(one.pension for one in rulings))
        else:
            account.lump_sum += capital

    nothing = Rights("dependant", 0, 0, None, 0, 0)
    theirs = {one.partner: nothing for one in life.all(Partnership)}
    account.partner = partners.priced_partner(scheme, life, FIRST_YEAR - 1)
    opens_retired = False
    if life.opening:
        opens_retired = account.opens_retired(life.opening, age_after(FIRST_YEAR - 1))
        account.open(life.opening, declared[FIRST_YEAR - 1], age_after(FIRST_YEAR - 1))

    lump_sums = pensions_due = 0
    serving_since = life.joining.day
    years = standings(scheme, life, opens_retired, last_year + 1)
    status = years.pop(last_year + 1).before
    for year, standing in years.items():
        apply_rulings(year, standing.before)
        lump_sums += account.lump_sum
        pensions = instalments(year)
        pensions_due += sum(amount for _, amount in pensions)
        if standing.before == "deferred" and standing.started:
            serving_since = standing.started
        day_after_service = (standing.stopped or scheme.last_day(year)) + ONE_DAY
        own = MemberYear(
            terms=declared[year],
            age=age_after(year),
            deposits=deposits.get(year, []),
            pay=pay.pay_in(scheme, life, year, standing, taken),
            pensions=pensions,
            was_retired=standing.before == "retired",
            status=standing.after,
            service=whole_years(serving_since, day_after_service),
        )
        dies = standing.after == "dead" and standing.before != "dead"
        if dies and (heir := partners.heir(scheme, life, year, own.was_retired)):
            left = account.bequeath(scheme.survivors["share"], own.was_retired)
            theirs[heir.partner] = _of_a_survivor(scheme, life, heir, left, own, declared, today)
            own = own if own.was_retired else replace(own, deposits=[], pay=0)
        account.partner = partners.priced_partner(scheme, life, year)
        account.close(own)
    apply_rulings(last_year + 1, status)
    lump_sums += account.lump_sum
    drawn = sum(amount for _, amount in instalments(last_year + 1))
    paid_in = sum(one.employee + one.employer for one in deposits.get(last_year + 1, []))
    refunds = sum(one.employee for one in life.all(Refund))
    own = Rights(
        status=_status_under(account, status),
        balance=account.value + paid_in - drawn,
        pension=account.pension,
        built_up=account.built_up,
        lump_sums=lump_sums,
        due=lump_sums + pensions_due + drawn + refunds,
    )
    return own, theirs


def _instalments(scheme, account, year, until):
    due = zip(scheme.due_days(year), scheme.instalments(account.pension), strict=True)
    return [(day, amount) for day, amount in due if day <= until]


def _of_a_survivor(scheme, life, heir, account, members_year, declared, today):
    """They draw nothing in the year of the death, but get a saver's money and a share of pay."""
    death, first_year = partners.death_of(life, heir.partner), members_year.terms.year
    is_saver = not members_year.was_retired
    was_retired = not is_saver or scheme.kind != "reserve-ratio"
    paid_in = members_year.deposits * is_saver
    earned = members_year.pay * scheme.survivors["share"] * is_saver
    pensions, due, status = [], 0, "retired"
    for year in range(first_year, scheme.year_of(today)):
        status = "dead" if death <= scheme.last_day(year) else "retired"
        age = whole_years(heir.born, scheme.first_day(year + 1))
        account.close(
            MemberYear(declared[year], age, paid_in, earned, pensions, was_retired, status, 0)
        )
        pensions = _instalments(scheme, account, year + 1, min(today, death))
        due += sum(amount for _, amount in pensions)
        paid_in, earned, was_retired = [], 0, True
    return Rights(
        status="survivor" if status == "retired" else "dependant",
        balance=account.value - sum(amount for _, amount in pensions),
        pension=account.pension,
        built_up=account.built_up,
        lump_sums=0,
        due=due,
    )


def _status_under(account, status):
    return "left" if status == "deferred" and not account.keeps_leavers else status


def _is_in(account, status):
    if status == "retired":
        return account.pays_pensions
    return _status_under(account, status) in ("pending", "active", "deferred")
