"""The scheme's wording, with the figures of the scheme and of one member filled in."""

import re
from decimal import Decimal

from ledger.flows import Flow
from ledger.years import date_of
from reports.rendering.locales import LocaleFormats
from reports.statements.figures import Statement
from reports.statements.run import StatementRun
from reports.statements.settled import StatedSettlement, adjustment_day
from valuation.closing import Closing
from valuation.scheme.wording import wording_for
from valuation.summary import in_major

_FIGURE = re.compile(r"\{(\w+)\}")
_SIGN_BEFORE_A_SYMBOL = re.compile(r"^[-+−](?=\D)")
_WORD_JOINER = "\u2060"


class Phrasebook:
    """What the statements of a run share: the wording, and the scheme's figures as text."""

    def __init__(self, run: StatementRun, formats: LocaleFormats) -> None:
        self._formats = formats
        wording = wording_for(run.scheme.rule, run.scheme.settings.statements.wording)
        # Each text is cut at its figures, so that they go in once: braces in a figure, such as
        # the scheme's name, then stay as they are.
        self._pieces = {key: _FIGURE.split(text) for key, text in wording.items()}
        # Where two have a figure of the same name, the later one holds.
        self._figures = {
            **_policy_figures(run, formats),
            **_working_figures(run.closing, formats),
            **_valuation_figures(run.closing, formats),
            **_outlook_figures(run, formats),
            "scheme": run.scheme.settings.name,
        }
        if run.cover:
            decimals = len(f"{run.cover.share * 100:.2f}".rstrip("0").partition(".")[2])
            self._figures["partner_share"] = formats.percent(run.cover.share, decimals)

    def figures_for(self, statement: Statement) -> dict[str, str]:
        """All that the wording can quote to this member."""
        figures = self._figures | _member_figures(statement, self._formats)
        if statement.pension_from and statement.old_pension is not None:
            figures["pension_date"] = self._formats.date(statement.pension_from)
            figures["old_pension"] = self._formats.money(statement.old_pension)
        figures |= _partners_figures(statement, self._formats)
        if statement.settlements:
            figures |= self.figures_of(statement.settlements[-1])
        return figures

    def figures_of(self, settled: StatedSettlement) -> dict[str, str]:
        """What the wording can quote of one settlement."""
        formats, until = self._formats, settled.first_payment_until
        return {
            "settled_date": formats.date(settled.date),
            "starting_pension": formats.money(settled.starting_pension),
            "settled_pension_date": formats.date(settled.pension_from or settled.date),
            "settled_pension": formats.money(settled.pension),
            "settled_lump_sum": formats.money(settled.lump_sum),
            "cash_share": formats.percent(settled.cash_share),
            "first_payment": formats.money(settled.first_payment),
            "first_payment_until": formats.date(until) if until else "",
        }

    def phrase(self, key: str, figures: dict[str, str]) -> str:
        """The text under a key of the wording. It is empty if the wording has none."""
        pieces = list(self._pieces.get(key, ()))
        # Words and the names of figures take turns.
        pieces[1::2] = [figures.get(name, "") for name in pieces[1::2]]
        return "".join(pieces)


def _policy_figures(run: StatementRun, formats: LocaleFormats) -> dict[str, str]:
    """The keys of `[policy]`. They have no units, so a fraction is taken for a rate."""
    figures = {}
    for key, value in run.scheme.rule.model_dump().items():
        is_rate = isinstance(value, float) and abs(value) < 1
        figures[key] = formats.percent(value) if is_rate else str(value)
    return figures


def _working_figures(closing: Closing, formats: LocaleFormats) -> dict[str, str]:
    """The numbers in the rule's working."""
    figures = {}
    for line in closing.record.working:
        if line.value is None or isinstance(line.value, str):
            continue
        if line.unit == "money":
            amount = in_major(line.value, line.unit, closing.books.currency)
            figures[line.key] = formats.money(amount)
        elif line.unit in ("rate", "ratio"):
            figures[line.key] = formats.percent(line.value)
        else:
            figures[line.key] = formats.number(line.value)
    return figures


def _valuation_figures(closing: Closing, formats: LocaleFormats) -> dict[str, str]:
    facts = closing.facts
    calendar = closing.books.calendar
    costs = -sum(line.assets for line in closing.record.flows if line.flow == Flow.EXPENSE)
    return {
        "year": str(closing.year),
        "year_start": formats.date(date_of(calendar.first_day(closing.year))),
        "year_end": formats.date(date_of(calendar.last_day(closing.year))),
        "next_date": formats.date(date_of(calendar.first_day(closing.year + 1))),
        "next_adjustment_date": formats.date(date_of(adjustment_day(closing, years_on=1))),
        "adjustment_date": formats.date(date_of(adjustment_day(closing))),
        "pension_date": formats.date(date_of(calendar.first_day(closing.year + 1))),
        "return": formats.percent(facts.fund_return or 0.0),
        "credited": formats.percent(facts.credited or 0.0),
        "adjustment": formats.percent(facts.adjustment or 0.0),
        "funding": formats.percent(1.0 if facts.funding_ratio is None else facts.funding_ratio),
        "costs": formats.money(closing.books.currency.major(costs), whole=True),
        "costs_share": formats.percent(costs / max(facts.assets, 1), 2),
    }


def _outlook_figures(run: StatementRun, formats: LocaleFormats) -> dict[str, str]:
    return {
        "inflation": formats.percent(run.outlook.inflation),
        "pay_growth": formats.percent(run.outlook.initial.population.pay_growth),
        "fund_return": formats.percent(run.outlook.middle_return),
        "scenarios": formats.number(run.outlook.scenarios),
    }


def _member_figures(statement: Statement, formats: LocaleFormats) -> dict[str, str]:
    # A pension "changed by +2%", but an account "earned 2%".
    signed = statement.adjusted_from is not None
    amount = formats.money(statement.adjustment, signed=signed)
    old_pension = statement.adjusted_from or Decimal(0)
    correction = formats.money(statement.pension_correction, signed=True)
    return {
        "retirement_age": str(statement.retirement_age or ""),
        "retirement_date": formats.date(statement.outlook_date) if statement.outlook_date else "",
        "paid_into": statement.paid_into or "",
        "amount": _unbroken(amount),
        "pension_correction": _unbroken(correction),
        "rate": formats.percent(statement.adjustment_rate or 0, signed=signed),
        "old": formats.money(old_pension),
        "new": formats.money(old_pension + statement.adjustment),
    }


def _partners_figures(statement: Statement, formats: LocaleFormats) -> dict[str, str]:
    figures = {}
    if partner := statement.partner:
        figures["partner"] = partner.name or partner.dependant_id or ""
        figures["partner_pension"] = formats.money(partner.pension)
        figures["early_pension"] = formats.money(partner.pension_before_retirement or Decimal(0))
    if (survivor := statement.survivor) and survivor.pension_began:
        figures["pension_began"] = formats.date(survivor.pension_began)
        figures["survivor_payment"] = formats.money(survivor.first_payment or Decimal(0))
    return figures


def _unbroken(amount: str) -> str:
    """Without the joiner, a line could break between the sign and the currency."""
    return _SIGN_BEFORE_A_SYMBOL.sub(rf"\g<0>{_WORD_JOINER}", amount)
