"""A scheme to study: its terms in each year to come, its books if it has any, and its market."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from file_formats.reading.options import FileOptions
from ledger.errors import Refusal
from policies.year import Declared
from projection.engine import RunSize
from projection.markets.log_returns import MarketData
from projection.markets.models import ScenarioGenerator
from projection.source.snapshot import BooksSnapshot
from valuation.scheme.changing import Changes, with_changes
from valuation.scheme.model import Scheme
from valuation.scheme.study_settings import USUAL_RATES

# The stored cells were gathered under these settings.
_FIXED_BY_THE_BOOKS = {
    "policy.kind": "Use `cdc compare --with KIND`, or a model file.",
    "payments_per_year": "Use a model file.",
    "year_end": "Use a model file.",
}


class Amendment(NamedTuple):
    """A scheme file, and the year of the projection from which it holds."""

    first_year: int
    scheme: Scheme


@dataclass(frozen=True)
class StudySource:
    """A scheme to study, with its books unless it is a model."""

    name: str  # for messages
    scheme: Scheme  # in the first year
    books: BooksSnapshot | None
    later: tuple[Amendment, ...] = ()
    changes: Changes = field(default_factory=dict)  # that have been made to all of those
    asked: Changes = field(default_factory=dict)  # those of them that the user gave
    # Handed on by `changed`, so that an optimiser's trials do not each read the files again.
    market_data_read: MarketData | None = None
    carried_from: "StudySource | None" = None  # the scheme whose members these are, if not its own

    def asking(self, changes: Changes | None) -> "StudySource":
        """The same with the user's own changes."""
        return replace(self.changed(changes), asked=dict(changes)) if changes else self

    def changed(self, changes: Changes | None) -> "StudySource":
        """The same with other settings, in every year."""
        if not changes:
            return self
        complete = {**self._rates_to_keep(changes), **changes}
        scheme = with_changes(self.scheme, complete)
        for name, advice in _FIXED_BY_THE_BOOKS.items():
            if self.books and scheme.setting(name) != self.scheme.setting(name):
                cause = f"A study of the books cannot change {name}."
                raise Refusal("not-applicable", f"{cause} {advice}")
        later = [Amendment(year, with_changes(one, complete)) for year, one in self.later]
        same_data = _market_files(scheme) == _market_files(self.scheme)
        return replace(
            self,
            scheme=scheme,
            later=tuple(later),
            changes={**self.changes, **changes},
            market_data_read=self._data_if_read() if same_data else None,
        )

    def under_another_rule(self, changes: Changes) -> "StudySource":
        """For the same members and market, once `carrying` has taken their money across."""
        return replace(
            self,
            scheme=with_changes(self.scheme, changes),
            later=tuple(Amendment(year, with_changes(one, changes)) for year, one in self.later),
            market_data_read=self.market_data,
            carried_from=self,
        )

    def _rates_to_keep(self, changes: Changes) -> Changes:
        """A model with no rate of contribution has the usual ones. Setting one keeps the other."""
        population = self.scheme.settings.population
        usual = {f"population.{key}": rate for key, rate in USUAL_RATES.items()}
        has_a_rate = any(getattr(population, key) is not None for key in USUAL_RATES)
        if self.books or has_a_rate or "population.preset" in changes:
            return {}
        return usual if usual.keys() & changes.keys() else {}

    def _data_if_read(self) -> MarketData | None:
        return vars(self).get("market_data", self.market_data_read)

    # The terms of each year

    @property
    def first_year(self) -> int:
        """The first that is projected."""
        return self.books.year + 1 if self.books else self.scheme.settings.first_year

    @property
    def terms(self) -> list[Amendment]:
        """The first year's scheme, and each later one."""
        return [Amendment(0, self.scheme), *self.later]

    def scheme_in(self, year: int) -> Scheme:
        """As it holds in a year of the projection."""
        return next(one for first, one in reversed(self.terms) if first <= max(year, 0))

    @property
    def pays_survivors(self) -> bool:
        """Whether a death leaves a pension under any year's terms."""
        return any(scheme.settings.cover for _, scheme in self.terms)

    def as_it_stands(self) -> "StudySource":
        """Without the amendments of later years, for a study that has no calendar of its own."""
        return replace(self, later=())

    def declared_under(self, scheme: Scheme) -> Declared:
        """What was declared for the first year. A key that was set since beats an assumption."""
        if self.books is None or self.carried_from:
            return scheme.rule.start()
        keys = set(self._policy_keys_changed(self.books.scheme, scheme))
        return scheme.rule.without_assumptions(self.books.declared, keys)

    def _policy_keys_changed(self, valued: Scheme, scheme: Scheme) -> Iterator[str]:
        for key in type(scheme.rule).model_fields:
            name = f"policy.{key}"
            if self.changes.get(name) is not None or scheme.setting(name) != valued.setting(name):
                yield key

    @property
    def why_funding_is_fixed(self) -> str | None:
        """Why `population.funding` cannot set the opening funding ratio, if it cannot."""
        if not self.scheme.rule.has_reserve:
            return f"{self.scheme.rule.kind} has no reserve, so its funding ratio is always 1"
        if self.books is None and self.scheme.settings.population.start != "steady":
            return 'it needs population.start = "steady"'
        return None

    @property
    def opening_funding(self) -> float | None:
        """As set. A stored one that does not apply may be meant for another study or design."""
        funding = self.scheme.settings.population.funding
        cause = self.why_funding_is_fixed
        if cause and funding not in (None, 1.0) and "population.funding" in self.changes:
            line = f"{self.name}: population.funding cannot be set, since {cause}."
            raise Refusal("bad-scheme" if self.scheme.rule.has_reserve else "not-applicable", line)
        return None if cause else funding

    def retirement_times(self, age: np.ndarray, joins: np.ndarray | int = 0) -> np.ndarray:
        """The valuation at which those retire who have these ages at time 0, by the scheme's age.

        It is the first at which they have reached the age that holds for the year just ended.
        """
        times = np.zeros(len(age), np.int64)
        ends = [*(first for first, _ in self.later), np.inf]
        for (first, scheme), end in reversed(list(zip(self.terms, ends, strict=True))):
            due = np.maximum(scheme.settings.retirement_age - age, np.add(joins, 1))
            if first:
                due = np.maximum(due, first + 1)
            times = np.where(due <= end, due, times)
        return times

    # The market

    @property
    def file_options(self) -> FileOptions:
        files = self.scheme.settings.files
        return FileOptions(**files.model_dump(exclude={"columns"}))

    @cached_property
    def market_data(self) -> MarketData:
        """The returns of the scenario file or the history, if the market comes from one."""
        if self.market_data_read is not None:
            return self.market_data_read
        market = self.scheme.settings.market
        if not market.file and market.model != "bootstrap":
            return MarketData()
        # Only these markets wait for the readers of files to load.
        from file_formats.reading.kinds.histories.reading import read_history
        from projection.markets.files import read_scenarios, year_returns

        files = self.scheme.files
        if market.file:
            return read_scenarios(files[market.file], self.file_options)
        history = read_history([files[name] for name in market.history], self.file_options)
        return MarketData(year_returns(history), history.steps_per_year)

    @property
    def scenario_file_size(self) -> RunSize | None:
        if self.scheme.settings.market.file and self.market_data.returns:
            return RunSize(*self.market_data.returns.equity.shape)
        return None

    def run_size(self, years: int | None, scenarios: int | None, usual: RunSize) -> RunSize:
        """As asked; or else as a scenario file has it, or the objective, or `usual`."""
        objective = self.scheme.settings.objective
        in_file = self.scenario_file_size
        if in_file:
            usual = in_file
        elif objective:
            usual = RunSize(objective.years or usual.years, objective.scenarios or usual.scenarios)
        size = RunSize(
            years=usual.years if years is None else years,
            scenarios=usual.scenarios if scenarios is None else scenarios,
        )
        if in_file and (size.years > in_file.years or size.scenarios > in_file.scenarios):
            raise Refusal(
                "bad-argument",
                f"The scenario file has only {in_file.scenarios:,} scenarios of "
                f"{in_file.years} years.",
            )
        return size

    def at_most(self, scenarios: int) -> int:
        """So many scenarios, or all that a scenario file has if that is fewer."""
        in_file = self.scenario_file_size
        return min(scenarios, in_file.scenarios) if in_file else scenarios

    def scenario_generator(self, years: int, seed: int) -> ScenarioGenerator:
        """The scheme's market, starting from the curve of its last valuation if it has one."""
        market = self.scheme.settings.market
        valued = self.carried_from or self
        declared = valued.declared_under(valued.scheme)
        return ScenarioGenerator(
            settings=market,
            years=years,
            seed=seed,
            needs_curve=self.scheme.rule.needs_curve,
            books_curve=valued.scheme.rule.market_curve(declared, market.inflation),
            data=self.market_data,
        )


def _market_files(scheme: Scheme) -> tuple[object, ...]:
    """All that the market's data depends on."""
    market = scheme.settings.market
    names = filter(None, (market.file, *market.history))
    return market.model, scheme.settings.files, [scheme.files[name].sha256 for name in names]
