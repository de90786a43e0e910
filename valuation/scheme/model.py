"""A scheme, or the model of one for a study: its settings, its rule and its tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from file_formats.reading.source import Source
from ledger.years import Calendar
from policies.actuarial.mortality import Mortality
from policies.rule import Rule
from policies.year import Basis
from valuation.scheme.defaults import resolved, with_defaults_of
from valuation.scheme.settings import Settings
from valuation.scheme.tables import Tables

_VALUATION_SETTINGS: Any = {
    "year_end": True,
    "retirement_age": True,
    "payments_per_year": True,
    "basis": {"base_year", "curve_extrapolation", "ages"},
    "settlement": {"timing", "adjustment_delay_months"},
}


@dataclass(frozen=True)
class Scheme:
    """A scheme file that has been checked, with its rule and the tables that it names."""

    source: str  # the file's name, for messages
    written: dict[str, Any]  # the keys as they stand in the file
    settings: Settings
    rule: Rule
    tables: Tables
    files: Mapping[str, Source] = field(default_factory=dict)  # the scheme file first
    stored_parameters: Mapping[str, Any] | None = None

    @property
    def calendar(self) -> Calendar:
        return Calendar.ending(self.settings.year_end)

    @cached_property
    def mortality(self) -> Mortality:
        """The best estimate. Without a table, nobody dies before 130."""
        return self.tables.as_mortality(self.tables.mortality, self.settings)

    @cached_property
    def prudent(self) -> Mortality:
        """The prudent table, or the best estimate if there is none."""
        pair = self.tables.prudent_mortality
        if pair is None:
            return self.mortality
        return self.tables.as_mortality(pair, self.settings)

    def basis(self, coming_year: int) -> Basis:
        """The assumptions of the valuation that looks to a year."""
        due_days = self.calendar.due_days(coming_year, self.settings.payments_per_year)
        fractions = self.calendar.fraction(coming_year, due_days)
        delayed = self.settings.delayed_instalments
        return Basis(coming_year, self.mortality, self.prudent, fractions, delayed)

    def setting(self, name: str) -> Any:
        """The value of `section.key`, whether written or the default."""
        parts = name.split(".")
        place: Any = self.settings
        if parts[0] == "policy":
            place = self.rule
            parts = parts[1:]
        for part in parts:
            place = getattr(place, part, None)
        return place

    def parameters(self) -> dict[str, Any]:
        """All that a valuation's figures depend on beside the tables, with defaults filled in."""
        settings = self.settings.model_dump(mode="json", include=_VALUATION_SETTINGS)
        if self.settings.survivors:
            settings["survivors"] = resolved(self.settings.survivors)
        return settings | {"policy": resolved(self.rule)}

    def with_parameters(self, parameters: Mapping[str, Any] | None) -> "Scheme":
        """With the defaults of the day on which `parameters` was stored.

        The first release stored none, so a test holds its defaults fixed.
        """
        if parameters is None:
            return self
        settings = with_defaults_of(self.settings, parameters)
        rule = with_defaults_of(self.rule, parameters["policy"])
        return replace(self, settings=settings, rule=rule, stored_parameters=parameters)
