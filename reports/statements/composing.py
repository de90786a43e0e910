"""A whole statement: the parts that it shares with a notice, and those that are its own."""

import datetime as dt
from decimal import Decimal
from typing import Any

from reports.rendering.locales import LocaleFormats
from reports.statements import quoted, sentences
from reports.statements.page import Bar, Case, Labelled, OutlookPanel, Page, Paragraphs, TablePanel
from reports.statements.parts import Outcomes, as_an_estimate
from reports.statements.statement import Statement
from reports.statements.telling import RunWords, Telling


def statement_page(words: RunWords, statement: Statement) -> Page:
    """All that this member is told."""
    telling = Telling(words, statement)
    voice, formats = telling.voice, telling.formats
    outlook = _outlook(telling)
    details = statement.details if telling.has_a_future else {}
    blocks = [_the_scheme(telling), *telling.on_dying_or_leaving(), *telling.method()]
    if outlook:
        assumed = sentences.of_the_assumptions(statement, telling.rule)
        blocks.append(voice.paragraphs("assumptions", assumed))
    return Page(
        head=words.head,
        title=voice.say("title"),
        period=voice.say("period"),
        name=statement.name or statement.member_id,
        details=telling.who(),
        alerts=telling.alerts(),
        tiles=telling.tiles(),
        lead=telling.happenings(),
        outlook=outlook,
        facts=[Labelled(voice.say(key), _as_text(one, formats)) for key, one in details.items()],
        fact_notes=voice.each(f"{key}_note" for key in details),
        warning=telling.warning(),
        why=telling.why(),
        accounts=telling.accounts(),
        tables=_rule_tables(telling),
        blocks=[*blocks, telling.contact()],
    )


def _outlook(telling: Telling) -> OutlookPanel | None:
    voice, cases = telling.ahead, _outlook_cases(telling)
    highest = max((outcomes.favourable for outcomes in cases.values()), default=None)
    if not highest:
        return None
    is_pensioner = telling.statement.draws_a_pension
    has_a_range = any(one.is_a_range for one in cases.values())
    return OutlookPanel(
        title=voice.say("outlook_retired" if is_pensioner else "outlook"),
        lead=voice.joined(["outlook_note"] if is_pensioner else ["outlook_note", "duration"]),
        cases=[Case(voice.say(key), _bars(telling, one, highest)) for key, one in cases.items()],
        note=voice.joined(
            ["outcomes_note" if has_a_range else "outcomes_alike", "outcomes_uncertain"]
        ),
    )


def _outlook_cases(telling: Telling) -> dict[str, Outcomes]:
    statement = telling.statement
    if statement.if_stopped is None or not telling.has_a_future:
        return {}
    if statement.if_continued and sentences.goes_on_paying(statement, telling.rule):
        return {"if_continued": statement.if_continued, "if_stopped": statement.if_stopped}
    return {"if_retired" if statement.draws_a_pension else "if_deferred": statement.if_stopped}


def _bars(telling: Telling, outcomes: Outcomes, highest: Decimal) -> list[Bar]:
    return [
        Bar(
            label=telling.voice.say(key),
            figure=telling.formats.money(as_an_estimate(amount), whole=True),
            length=round(float(100 * max(amount, Decimal(0)) / highest), 1),
        )
        for key, amount in vars(outcomes).items()
    ]


def _rule_tables(telling: Telling) -> list[TablePanel]:
    return [
        TablePanel(
            title=telling.voice.say(key),
            note=telling.voice.say(f"{key}_note"),
            rows=[[_as_text(value, telling.formats) for value in row.values()] for row in rows],
        )
        for key, rows in telling.statement.tables.items()
        if rows and telling.has_a_future
    ]


def _as_text(value: Any, formats: LocaleFormats) -> str:
    """One of the rule's own figures, whose type says what it is."""
    if isinstance(value, Decimal):
        return formats.money(value)
    if isinstance(value, dt.date):
        return formats.date(value)
    if isinstance(value, float):
        return formats.rate(value)
    return str(value)


def _the_scheme(telling: Telling) -> Paragraphs:
    closing, statement = telling.words.run.closing, telling.statement
    costs = quoted.costs_of(closing)
    keys = ["scheme_funding" if telling.rule.has_reserve else "scheme_no_reserve"]
    keys.append("scheme_costs" if costs > 0 else "scheme_return")
    own_costs = statement.closing_value * costs / max(closing.facts.liabilities, 1)
    if own_costs > 0 and telling.has_a_future:
        keys.append("own_costs")
    voice = telling.voice.knowing({"own_costs": telling.formats.money(own_costs)})
    return voice.paragraphs(
        "scheme_heading", keys, ["charges"], ["climate_report"], ["paper_copies"]
    )
