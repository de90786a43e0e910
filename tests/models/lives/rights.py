"""One member's years in turn, on the terms that were declared, and all that fell due."""

from dataclasses import dataclass

from models.lives import pay
from models.lives.accounts import ACCOUNTS, MemberYear
from models.lives.life import Adjustment, Event, Refund
from models.lives.service import standings
from models.scheme import FIRST_YEAR, ONE_DAY, whole_years


@dataclass(frozen=True)
class Rights:
    """Where a member stands on a day of the open year, and what has fallen due from the start."""

    status: str  # as the year began
    balance: float  # their value then, with the year's contributions and less its pensions
    pension: float
    built_up: float | None
    lump_sums: float
    due: float  # those, with pensions and the member's part of refunds


def rights(scheme, life, arrivals, declared, today):
    """`declared` has the terms of each closed year, and `today` lies in the year after them."""
    last_year = scheme.year_of(today) - 1
    account = ACCOUNTS[scheme.kind](scheme)
    taken = pay.refunded(life)
    deposits = pay.deposits(scheme, arrivals, taken, account.accrues_on_pay)
    deaths = [event.day for event in life.all(Event) if event.kind == "die"]

    def age_after(year):
        return whole_years(life.joining.born, scheme.first_day(year + 1))

    def instalments(year):
        due = zip(scheme.due_days(year), scheme.instalments(account.pension), strict=True)
        return [(day, amount) for day, amount in due if day <= min([today, *deaths])]

    def apply_rulings(year, status):
        rulings = [one for one in life.all(Adjustment) if scheme.year_of(one.day) == year]
        capital = sum(one.capital for one in rulings)
        if _is_in(account, status):
            account.adjust(capital, sum(one.pension for one in rulings))
        else:
            account.lump_sum += capital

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
        account.close(
            MemberYear(
                terms=declared[year],
                age=age_after(year),
                deposits=deposits.get(year, []),
                pay=pay.pay_in(scheme, life, year, standing, taken),
                pensions=pensions,
                was_retired=standing.before == "retired",
                status=standing.after,
                service=whole_years(serving_since, day_after_service),
            )
        )
    apply_rulings(last_year + 1, status)
    lump_sums += account.lump_sum
    drawn = sum(amount for _, amount in instalments(last_year + 1))
    paid_in = sum(one.employee + one.employer for one in deposits.get(last_year + 1, []))
    refunds = sum(one.employee for one in life.all(Refund))
    return Rights(
        status=_status_under(account, status),
        balance=account.value + paid_in - drawn,
        pension=account.pension,
        built_up=account.built_up,
        lump_sums=lump_sums,
        due=lump_sums + pensions_due + drawn + refunds,
    )


def _status_under(account, status):
    return "left" if status == "deferred" and not account.keeps_leavers else status


def _is_in(account, status):
    if status == "retired":
        return account.pays_pensions
    return _status_under(account, status) in ("pending", "active", "deferred")
