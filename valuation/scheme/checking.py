"""Checking a scheme's keys, with refusals that name each wrong one and its line."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ledger.errors import Refusal, did_you_mean
from policies.on_the_day import settling_on_the_day
from policies.registry import RULES, rule_class
from policies.regulations import Trial
from policies.rule import Rule
from valuation.scheme.settings import Settings

Model = TypeVar("Model", bound=BaseModel)


def checked(
    source: str, written: dict[str, Any], text: str = "", trial: Trial | None = None
) -> tuple[Settings, Rule]:
    """The settings and the rule of a scheme. `text` is its file, for the numbers of lines."""
    try:
        settings = validated(Settings, written, source, text=text)
    except Refusal as refusal:
        raise Refusal("bad-scheme", *refusal.lines, *_rule_faults(source, written, text)) from None
    rule = _rule(source, settings.policy, text, trial)
    if rule.needs_mortality and settings.basis.mortality is None:
        cause = "needs basis.mortality, a file or a law"
        raise Refusal("bad-scheme", f"{source}: {rule.kind} {cause}.")
    if settings.basis.prudent_mortality and not rule.uses_prudent_table:
        cause = "has no use for basis.prudent_mortality"
        raise Refusal("bad-scheme", f"{source}: {rule.kind} {cause}.")
    _require_days_of(rule, settings, source)
    if settings.survivors and (cause := why_no_survivors(rule)):
        raise Refusal("bad-scheme", f"{source}: {rule.kind} cannot have [survivors]: {cause}.")
    return settings, rule


def why_no_survivors(rule: Rule) -> str:
    """Empty for a rule that can pay them."""
    if not rule.keeps_retirees:
        return "it pays a lump sum at retirement, so there is no pension to pass on"
    if rule.pension_years:
        return "its pensions run for a fixed term, and a death pays out what is left of them"
    if not rule.prices_partners or settling_on_the_day(rule) is None:
        return "its prices do not allow for partners"
    return ""


def _require_days_of(rule: Rule, settings: Settings, source: str) -> None:
    """A rule that knows only whole years would ignore these keys."""
    settlement = settings.settlement
    asked = {
        'settlement.timing = "on-the-day"': settlement.on_the_day,
        "settlement.adjustment_delay_months": settlement.adjustment_delay_months,
        'basis.ages = "exact"': settings.basis.ages == "exact",
    }
    for key, is_asked in asked.items():
        if is_asked and settling_on_the_day(rule) is None:
            cause = f"settles at year end, on whole years, and cannot follow {key}"
            raise Refusal("bad-scheme", f"{source}: {rule.kind} {cause}.")


def _rule_faults(source: str, written: dict[str, Any], text: str) -> list[str]:
    """So that one refusal lists all that is wrong."""
    try:
        if isinstance(written.get("policy"), dict):
            _rule(source, written["policy"], text)
    except Refusal as refusal:
        return refusal.lines
    return []


def _rule(source: str, policy: Mapping[str, Any], text: str, trial: Trial | None = None) -> Rule:
    kind = policy.get("kind")
    if not isinstance(kind, str) or kind not in RULES:
        advice = did_you_mean(str(kind), RULES)
        raise Refusal("bad-scheme", f"{source}: policy.kind must name a rule. {advice}")
    keys = {key: value for key, value in policy.items() if key != "kind"}
    return validated(rule_class(kind), keys, source, section="policy", text=text, context=trial)


def validated(
    model: type[Model],
    data: Any,
    source: str,
    section: str = "",
    text: str = "",
    context: Any = None,
) -> Model:
    """The model, or a refusal that names each wrong key, with its line if `text` shows it."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        # An unknown key comes first, as it often explains a missing one.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        lines = dict.fromkeys(_in_words(model, fault, source, section, text) for fault in faults)
        raise Refusal("bad-scheme", *lines) from None


def _in_words(
    model: type[BaseModel], fault: ErrorDetails, source: str, section: str, text: str
) -> str:
    path = [part for part in fault["loc"] if isinstance(part, str)]
    cause = _cause(model, fault, path)
    if not cause.endswith((".", "?")):
        cause += "."
    place = f"{source}, line {line}" if path and (line := _line_of(path[-1], text)) else source
    if len(path) > 2 and path[2] in ("male", "female") and f"{path[2]} " not in text:
        del path[2]  # the file gave one table for both
    key = ".".join(filter(None, (section, *path)))
    return f"{place}: {key}: {cause}" if key else f"{place}: {cause}"


def _cause(model: type[BaseModel], fault: ErrorDetails, path: list[str]) -> str:
    if fault["type"] == "extra_forbidden":
        return f"unknown key. {did_you_mean(path[-1], _section(model, path[:-1]).model_fields)}"
    if fault["type"] == "missing":
        return "this key is missing."
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return cause if fault["type"] == "value_error" else f"{cause}, not {fault['input']!r}"


def _section(model: type[BaseModel], path: list[str]) -> type[BaseModel]:
    """The model of the section that some keys lead to."""
    for key in path:
        model = next(_models_in(model.model_fields[key].annotation))
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """A section may be optional, or one of a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)


def _line_of(key: str, text: str) -> int | None:
    """The line that sets a key, if only one does."""
    found = list(re.finditer(rf"(?m)^[ \t]*{re.escape(key)}\s*=", text))
    return text.count("\n", 0, found[0].start()) + 1 if len(found) == 1 else None
