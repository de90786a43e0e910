"""Which settings can bear on a study, so that none is ignored in silence.

A test changes each key in turn, and holds this file to what the studies really do.
"""

from dataclasses import dataclass

from policies.abilities import CreditsInSteps, ability
from policies.rule import Rule
from projection.source.question import Question, StudyKind
from projection.source.study_source import StudySource
from projection.source.survivors_keys import why_idle
from valuation.scheme.study_settings import MarketSettings, Population, objective_kind

_MODELLED = ("lognormal", "normal", "vasicek")
_OF_VASICEK = ("mean_rate", "mean_reversion", "rate_volatility", "rate_risk_price", "correlation")
_OF_SHORTFALL = ("shortfall_chance", "severe_share", "severe_chance", "service_years")
_OF_ENTRANTS = ("entry_ages", "entrants", "workforce", "growth")
_OF_A_STEADY_COHORT = ("preset", "entry_ages", "pay_growth")
_IN_TODAYS_PRICES = (StudyKind.PROJECT, StudyKind.COMPARE, StudyKind.STATEMENTS)
_SIZED = (StudyKind.PROJECT, StudyKind.OPTIMISE, StudyKind.COMPARE)


def why_unused(name: str, source: StudySource, question: Question) -> str | None:
    """Why a setting cannot alter the result, or None if it can."""
    if name in question.idle:
        return question.idle[name]
    section, _, rest = name.partition(".")
    key = rest.partition(".")[0]
    bearing = _Bearing(source, question.kind)
    by_section = {
        "policy": bearing.policy,
        "basis": bearing.basis,
        "settlement": bearing.settlement,
        "survivors": bearing.survivors,
        "market": bearing.market,
        "population": bearing.population,
        "objective": bearing.objective,
    }
    if key and section in by_section:
        return by_section[section](key)
    return bearing.other(section)


@dataclass(frozen=True)
class _Bearing:
    """A method for each section. Given a key, it says why that is of no use, if it is not."""

    source: StudySource
    study: StudyKind

    def other(self, name: str) -> str | None:
        """A key outside the sections, or a whole section."""
        needless = {
            "statements": self.study != StudyKind.STATEMENTS,
            "accounts": self.study != StudyKind.COMPARE,
            "variants": self.study not in (StudyKind.BACKTEST, StudyKind.COMPARE),
            "decimals": True,
            "bank": True,
            "controls": True,
            "year_end": not self._has_table_by_birth_year,
            "retirement_age": self._goes_in_steps,
            "payments_per_year": not self._pays_instalments,
        }
        if name == "first_year" and self.source.books:
            return "the books say in which year a study starts"
        if name == "files" and not self._reads_a_file:
            return "no scenario file, history or new table is read"
        return self._no_use if needless.get(name) else None

    def policy(self, key: str) -> str | None:
        if self._goes_in_steps and key in self._rule.not_in_steps:
            return self._no_use
        if key in self._rule.idle_keys:
            return f"{self._rule.kind} has no use for it, given its other keys"
        return None

    def basis(self, key: str) -> str | None:
        if key == "curve_extrapolation":
            return "no curve is read"
        if key == "ages" and not (self._follows_members and self._has_deaths):
            return self._no_use
        if key == "prudent_mortality" and self.study == StudyKind.STEADY_STATE:
            return self._no_use
        return self._no_use if self._goes_in_steps else None

    def settlement(self, key: str) -> str | None:
        if key in ("most_cash", "most_recovered"):
            return "in a study nobody takes cash, and nobody is overpaid"
        if key == "adjustment_delay_months" and not (self._pays_pensions and self._follows_members):
            return self._no_use
        return None if self._follows_members else self._no_use

    def survivors(self, key: str) -> str | None:
        return self._no_use if self._goes_in_steps else why_idle(key, self.source, self.study)

    def objective(self, key: str) -> str | None:
        if key in ("years", "scenarios"):
            if self._market.file:
                return "the scenario file sets the size"
            return None if self.study in _SIZED else self._no_use
        objective = self.source.scheme.settings.objective
        if self.study == StudyKind.OPTIMISE:
            kind = objective_kind(objective, self._rule.keeps_retirees)
            own = (
                _OF_SHORTFALL if kind == "shortfall" else ("risk_aversion", "discount", "equality")
            )
            used = key in ("kind", "vary", "benchmark", *own)
            return None if used else f"the objective is {kind}"
        if self.study == StudyKind.PROJECT and objective and objective.kind == "shortfall":
            return None if key in ("kind", *_OF_SHORTFALL) else self._no_use
        if self.study == StudyKind.COMPARE and key in ("risk_aversion", "discount", "other_income"):
            return None
        return self._no_use

    def population(self, key: str) -> str | None:
        population = self._population
        if self._goes_in_steps:
            return None if key == "funding" else self._no_use
        if self.study == StudyKind.STEADY_STATE and key == "funding":
            return "the steady state is at the rule's target"
        if self.study == StudyKind.STEADY_STATE and not self._mix_moves:
            return None if key in _OF_A_STEADY_COHORT else self._no_use
        if key == "start" and self.source.books:
            return "the books say who the members are"
        if key == "workforce" and population.entrants is not None:
            return "population.entrants is given"
        if key == "foresight" and not self._rule.expects_contributions:
            return f"{self._rule.kind} does not look to the coming year's contributions"
        is_closed = self.source.books is not None and population.closes_after == 0
        if is_closed and key in _OF_ENTRANTS and self.study != StudyKind.OPTIMISE:
            return "nobody joins"
        return None

    def market(self, key: str) -> str | None:
        if self._goes_in_steps:
            return self._market_in_steps(key)
        if key in _OF_VASICEK:
            return self._interest_rates(key)
        model = self._market.model
        used = {
            "equity_return": self._has_an_equity_premium,
            "equity_volatility": self._uses_volatility,
            "risk_free_rate": self._uses_interest,
            "inflation": self._uses_inflation,
            "inflation_volatility": self._draws(*_MODELLED) and self._follows_prices,
            "bond_duration": self._draws("vasicek") or self._infers_a_curve,
            "history": model == "bootstrap" or self.study == StudyKind.BACKTEST,
            "block_years": self._draws("bootstrap"),
            "rebalancing": self._uses_its_own_market,
            "file": self._uses_its_own_market and self._needs_expected_returns,
            "measure": self._uses_its_own_market and self._needs_expected_returns,
            "model": self._uses_its_own_market and self._tells_models_apart,
        }
        return None if used.get(key, True) else f"{self._no_use} in this market ({model})"

    def _market_in_steps(self, key: str) -> str | None:
        sets_the_mix = self._rule.reads_volatility and self._market.equity_share is None
        used = key in ("equity_share", "history") or (key == "equity_volatility" and sets_the_mix)
        return None if used else "the history gives the market"

    def _interest_rates(self, key: str) -> str | None:
        if self._market.model != "vasicek" and self.study != StudyKind.FAIRNESS:
            return "market.model is not vasicek"
        if key == "rate_risk_price" and not (self._draws("vasicek") and self._is_real_world):
            return "nothing is drawn in the real world"
        if key == "correlation" and not self._draws("vasicek"):
            return self._no_use
        return None

    # What the study does

    @property
    def _no_use(self) -> str:
        return f"it plays no part in {self.study}"

    @property
    def _rule(self) -> Rule:
        return self.source.scheme.rule

    @property
    def _market(self) -> MarketSettings:
        return self.source.scheme.settings.market

    @property
    def _population(self) -> Population:
        return self.source.scheme.settings.population

    @property
    def _goes_in_steps(self) -> bool:
        """Such a back-test is of a fund without members."""
        return self.study == StudyKind.BACKTEST and bool(ability(self._rule, CreditsInSteps))

    @property
    def _follows_members(self) -> bool:
        """A steady state is worked out in closed form, by whole years."""
        return self.study != StudyKind.STEADY_STATE and not self._goes_in_steps

    @property
    def _has_deaths(self) -> bool:
        return self.source.scheme.settings.basis.mortality is not None

    @property
    def _pays_pensions(self) -> bool:
        """A tontine is only ever projected, and its adjustments count at once."""
        return self._rule.keeps_retirees and self._rule.kind != "individual"

    @property
    def _pays_instalments(self) -> bool:
        if self.study == StudyKind.STEADY_STATE and not self._mix_moves:
            return False
        pays_pensions = self._rule.keeps_retirees or self.study == StudyKind.COMPARE
        return pays_pensions and not self._goes_in_steps

    @property
    def _mix_moves(self) -> bool:
        return self._rule.mix_follows_funding and self._market.equity_share is None

    @property
    def _grows_a_past(self) -> bool:
        """A model's steady state comes from years of its own market, whatever the study is."""
        return self.source.books is None and self._population.start == "steady"

    def _draws(self, *models: str) -> bool:
        """Whether random scenarios are drawn from one of these models."""
        if self.study in (StudyKind.STEADY_STATE, StudyKind.BACKTEST):
            return False
        if self.study == StudyKind.FAIRNESS:
            # The exposure to past returns, of a rule with a reserve, is in the scheme's own market.
            return "vasicek" in models or (self._rule.has_reserve and self._market.model in models)
        return self._market.model in models

    @property
    def _uses_its_own_market(self) -> bool:
        """The test of fairness has a market of its own, but for a reserve's past returns."""
        return self.study != StudyKind.FAIRNESS or self._rule.has_reserve or self._grows_a_past

    @property
    def _needs_expected_returns(self) -> bool:
        return self.study != StudyKind.BACKTEST or self._grows_a_past

    @property
    def _tells_models_apart(self) -> bool:
        """Normal and lognormal returns differ only once they are drawn."""
        if self._market.model in ("normal", "lognormal") and not self._draws(*_MODELLED):
            return False
        return self._needs_expected_returns or self._rule.needs_curve

    @property
    def _is_real_world(self) -> bool:
        only_risk_neutral = self.study == StudyKind.FAIRNESS and not self._rule.has_reserve
        return self._market.measure == "real-world" and not only_risk_neutral

    @property
    def _has_an_equity_premium(self) -> bool:
        if self._market.model not in _MODELLED or self._market.measure != "real-world":
            return False
        return self._grows_a_past or (self._is_real_world and self.study != StudyKind.BACKTEST)

    @property
    def _uses_volatility(self) -> bool:
        continuous = self._market.rebalancing == "continuous"
        return self._draws(*_MODELLED) or self._rule.reads_volatility or continuous

    @property
    def _uses_interest(self) -> bool:
        if self._rule.needs_curve or self.study in (StudyKind.COMPARE, StudyKind.FAIRNESS):
            return True
        if self.study == StudyKind.BACKTEST:
            return self._grows_a_past
        returns = self.source.market_data.returns
        return returns is None or (self._rule.reads_cash and returns.cash is None)

    @property
    def _follows_prices(self) -> bool:
        """Whether results are in today's prices, or benefits follow them."""
        objective = self.source.scheme.settings.objective
        of_welfare = objective_kind(objective, self._rule.keeps_retirees) == "welfare"
        return (
            self.study in _IN_TODAYS_PRICES
            or (self.study == StudyKind.OPTIMISE and of_welfare)
            or (self._rule.needs_curve and self._rule.curve_basis != "nominal")
        )

    @property
    def _uses_inflation(self) -> bool:
        sets_pay_growth = self._population.pay_growth is None and not self._population.preset
        returns = self.source.market_data.returns
        in_the_file = returns is not None and returns.inflation is not None
        makes_a_real_curve = self._rule.needs_curve and self._rule.curve_basis != "nominal"
        return sets_pay_growth or makes_a_real_curve or (self._follows_prices and not in_the_file)

    @property
    def _infers_a_curve(self) -> bool:
        """From a history's returns on bonds."""
        needs_one = self._rule.needs_curve or self.study == StudyKind.COMPARE
        return needs_one and (self._draws("bootstrap") or self.study == StudyKind.BACKTEST)

    @property
    def _reads_a_file(self) -> bool:
        new_table = any(name.startswith("basis") for name in self.source.changes)
        return self._market.model not in _MODELLED or self.study == StudyKind.BACKTEST or new_table

    @property
    def _has_table_by_birth_year(self) -> bool:
        projected = self.source.scheme.mortality.male.projected
        return projected is not None and projected.birth_lag is not None
