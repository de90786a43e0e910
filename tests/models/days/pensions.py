"""The two rules under which members hold a pension, and their values add up to the assets."""

from functools import partial

from models import annuities
from models.days.capital import Valuation
from models.days.case import DELAY, zero_rates
from models.days.prices import HORIZONS, Prices, delay_left, years_to


def _worth(levels, prices):
    return sum(level * price for level, price in zip(levels, prices, strict=True))


def _solve(cost, assets, low, high):
    """Where a rising cost meets the assets, found by halving the interval."""
    assert cost(low) <= assets <= cost(high)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if cost(middle) < assets else (low, middle)
    return low


class HeldPensions(Valuation):
    def start(self, account):
        """The years until the pension: to the birthday, unless that is past."""
        wait = years_to(self.scheme, self.year, account.person.birthday)
        return 0 if account.retired else max(wait, 0)

    def works_on(self, account):
        """Whether they end the coming year past their birthday, and not retired."""
        last_day = self.scheme.last_day(self.year + 1)
        return not account.retired and account.person.birthday <= last_day


class SustainableIncrease(HeldPensions):
    """A path has the factor of the adjustment now, and that of all later ones."""

    def open(self, rows):
        self.expected = 1 + self.policy["expected_return"]
        for name, row in rows.items():
            self.accounts[name].base = row["pension"]
        self._set_prices()
        increase = _solve(lambda x: self._cost((1, x)), self.assets, 1, self._cap())
        self.path = (1, increase)
        self._share(set_aside={})
        self._set_pensions()

    def _cap(self):
        if self.policy.get("regime") == "single-employer":
            return 2  # it has none, and the case comes nowhere near this
        return 1 + self.policy["inflation"] + self.policy["increase_cap"]

    def _set_prices(self):
        rate = self.policy["expected_return"]
        self.prices = Prices.at_rate(self.scheme, self.year, rate, safe_until_start=True)
        # [horizon] The value of all pensions: in the months before an adjustment, and in all.
        self.delayed, self.whole = [0.0] * HORIZONS, [0.0] * HORIZONS
        for one in self.members.values():
            for total, months in ((self.delayed, DELAY), (self.whole, 12)):
                for horizon, price in enumerate(
                    self.prices.of(one.person, self.start(one), months)
                ):
                    total[horizon] += one.base * price

    def _cost(self, path, delayed=None, whole=None):
        levels = [1, *(path[0] * path[1] ** horizon for horizon in range(HORIZONS))]
        delayed, whole = delayed or self.delayed, whole or self.whole
        at_the_new_level = _worth(levels[1:], whole) - _worth(levels[1:], delayed)
        return at_the_new_level + _worth(levels[:-1], delayed)

    def _price(self, account, start):
        """Of a pension of 1 that has had this valuation's adjustment."""
        prices = (self.prices.of(account.person, start, months) for months in (DELAY, 12))
        return self._cost(self.path, *prices) / self.path[0]

    def _share(self, set_aside):
        members = self.members.items()
        values = {name: one.base * self._price(one, self.start(one)) for name, one in members}
        self.scale = (self.assets - sum(set_aside.values())) / sum(values.values())
        self.share_out({n: v * self.scale + set_aside.get(n, 0) for n, v in values.items()})

    def _set_pensions(self):
        for one in self.members.values():
            going_on = one.pension
            one.pension = one.base * one.retired
            one.old_level = going_on or self.cents(one.pension / self.path[0])

    def settle(self, account, exit, starts, stretch):
        if account.retired:
            return 0
        growth = stretch.fund(0)
        earned = self.cents(stretch.pay * self.policy["accrual_rate"])
        held_from = self.start(account)
        value = (account.value + earned * self._price(account, held_from) * self.scale) * growth
        money = stretch.paid_in(stretch.fund, _transferred)
        if exit.kind != "retire":
            return self.cents(value + money)
        stays, price = 1 - exit.cash_share, self._price(account, starts) * self.scale * growth
        if starts == held_from:
            base = self.cents((account.base + earned) * stays) + money * stays / price
        else:
            base = (value + money) * stays / price
        account.base = account.pension = self.cents(base)
        account.old_level = self.cents(account.pension / self.path[0])
        return self.cents(self.cents(value + money) * exit.cash_share)

    def closed(self, assets, accounts, stretches, settled):
        for one in accounts.values():
            if self.works_on(one) and not one.gone:
                one.base = self.cents(one.value / self._price(one, 1) / self.scale)
        return super().closed(assets, accounts, stretches, settled)

    def close(self, stretches, settled):
        set_aside = {}
        for name, one in self.members.items():
            one.base += self.cents(stretches[name].pay * self.policy["accrual_rate"])
            set_aside[name] = stretches[name].paid_in(stretches[name].fund, _transferred)
        self._set_prices()
        self.path = self._decide(self.assets - sum(set_aside.values()))
        for one in self.members.values():
            one.base = self.cents(one.base * self.path[0])
        self._share(set_aside)
        for name, one in self.members.items():
            one.base = self.cents(one.base + set_aside[name] / self._price(one, self.start(one)))
        self._set_pensions()

    def _decide(self, assets):
        cap = self._cap()
        if assets > self._cost((cap, cap)):
            return _solve(lambda x: self._cost((x, cap)), assets, cap, 2), cap
        if assets < self._cost((1, 1)):
            return _solve(lambda x: self._cost((x, 1)), assets, 0, 1), 1
        increase = _solve(lambda x: self._cost((x, x)), assets, 1, cap)
        return increase, increase


def _transferred(payment):
    return 0 if payment.pay else payment.amount


class FairHorizon(HeldPensions):
    """An account's `levels` are for every horizon, though only those from its start are paid."""

    def open(self, rows):
        self._set_prices()
        for name, row in rows.items():
            self.accounts[name].levels = (row["pension"],) * HORIZONS
        values = {name: _worth(one.levels, self._own(one)) for name, one in self.members.items()}
        self.share_out(values)
        for one in self.members.values():
            one.levels = tuple(level * self.assets / sum(values.values()) for level in one.levels)
            one.pension = one.old_level = self.cents(one.levels[0]) * one.retired
            one.base = self.cents(one.levels[0])
        self._note_values()

    def _set_prices(self):
        self.curve = annuities.on_curve(zero_rates(self.year))
        self.expected = 1 / self.curve(1)
        self.prices = Prices(self.scheme, self.year, self.curve)

    def _own(self, account):
        return self.prices.of(account.person, self.start(account))

    def _note_values(self):
        """[horizon] Of the whole scheme."""
        self.values = [0.0] * HORIZONS
        for one in self.members.values():
            for horizon, price in enumerate(self._own(one)):
                self.values[horizon] += one.levels[horizon] * price

    def settle(self, account, exit, starts, stretch):
        """`base` is the old level of whoever reaches their birthday within the delay."""
        if exit.kind == "die":
            this_year = [one for one in stretch.payments if one[0] >= int(starts)]
            return self.cents(sum(one.amount * stretch.fund(time) for time, one in this_year))
        growth, money = stretch.fund(0), stretch.paid_in(stretch.fund)
        worth = self.cents(account.value * growth + money)
        if exit.kind == "transfer":
            return worth
        stays = 1 - exit.cash_share
        price = sum(self.prices.of(account.person, starts))
        delayed = account.base - self.cents(account.levels[0])
        if starts != self.start(account):
            account.levels, delayed = (account.value / price,) * HORIZONS, 0
        account.levels = tuple(level * stays for level in account.levels)
        account.provisional = money * stays / price / growth
        account.cash_share = exit.cash_share
        account.pension = self.cents(account.levels[int(starts)] + account.provisional)
        account.old_level = account.pension + self.cents(delayed * stays)
        return self.cents(worth * exit.cash_share)

    def closed(self, assets, accounts, stretches, settled):
        for one in accounts.values():
            if self.works_on(one) and not one.gone:
                one.levels = (one.value / sum(self.prices.of(one.person, 1)),) * HORIZONS
        return super().closed(assets, accounts, stretches, settled)

    def close(self, stretches, settled):
        earlier = self.curve
        self._set_prices()
        factors = self._factors(earlier, next(iter(stretches.values())).fund(0))
        values, set_aside, still_old = {}, {}, {}
        for name, one in self.members.items():
            set_aside[name] = self._set_aside(one, stretches[name])
            one.base = self.cents(one.levels[0])
            one.levels = (*(level * f for level, f in zip(one.levels[1:], factors, strict=True)), 0)
            first = self.prices.first_months(one.person)
            first *= delay_left(self.scheme, self.year, self.start(one))
            values[name] = _worth(one.levels, self._own(one)) - one.levels[0] * first
            still_old[name] = one.base * first
        left = self.assets - sum(set_aside.values()) - sum(still_old.values())
        experience = left / sum(values.values())
        self.share_out({n: values[n] * experience + set_aside[n] + still_old[n] for n in values})
        for name, one in self.members.items():
            bought = set_aside[name] / sum(self._own(one))
            one.levels = tuple(level * experience + bought for level in one.levels)
            one.base = one.base + bought if still_old[name] else self.cents(one.levels[0])
            one.old_level, one.pension = one.pension, self.cents(one.levels[0]) * one.retired
            one.provisional = 0
        self._note_values()

    def _set_aside(self, account, stretch):
        """A new pensioner's contributions buy anew, less what they have paid for so far."""
        if not account.provisional:
            return stretch.paid_in(stretch.fund)
        before = sum(one.amount * stretch.fund(time) for time, one in stretch.taken_in)
        share = 1 - self.cents(account.levels[0]) / account.pension
        return before * (1 - account.cash_share) - stretch.paid_out(stretch.fund) * share

    def _factors(self, earlier, fund_return):
        """The adjustment at each of last year's horizons from 1."""
        values = dict(list(enumerate(self.values))[1:])
        price, total = partial(annuities.one_year, self.scheme), sum(values.values())
        bond = {k: price(self.curve, k - 1) / price(earlier, k) for k in values}
        shape = {k: min(k / self.policy["smoothing_years"], 1) for k in values}
        excess = fund_return - sum(values[k] * bond[k] for k in values) / total
        scale = total / sum(values[k] * shape[k] for k in values)
        return [1 + scale * shape[k] * excess / bond[k] for k in values]
