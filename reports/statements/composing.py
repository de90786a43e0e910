"""Choosing what a statement says, by where its member stands.

The quoted names are keys of the wording: see valuation/scheme/wording.py.
"""

import datetime as dt
from decimal import Decimal
from typing import Any

from ledger.flows import Flow
from ledger.years import date_of
from reports.rendering.locales import LocaleFormats
from reports.statements import sentences
from reports.statements.figures import Statement
from reports.statements.page import (
    AccountPanel,
    Bar,
    Case,
    Labelled,
    OutlookPanel,
    Page,
    Paragraphs,
    TablePanel,
    Tile,
)
from reports.statements.parts import Outcomes, as_an_estimate, paper_of
from reports.statements.phrases import Phrasebook
from reports.statements.run import StatementRun
from reports.statements.settled import StatedSettlement


class PageComposer:
    """Turns the statements of one run into pages."""

    def __init__(self, run: StatementRun) -> None:
        books = run.closing.books
        self.run = run
        self.formats = LocaleFormats(run.scheme.settings.statements.locale, books.currency)
        self.phrasebook = Phrasebook(run, self.formats)
        self.year_end = date_of(books.calendar.last_day(run.closing.year))

    def page(self, statement: Statement) -> Page:
        """All that this member is told."""
        return _MemberPage(self, statement).page()


class _MemberPage:
    """A method for each part of one member's page."""

    def __init__(self, composer: PageComposer, statement: Statement) -> None:
        self._run = composer.run
        self._formats = composer.formats
        self._phrasebook = composer.phrasebook
        self._year_end = composer.year_end
        self._statement = statement
        self._figures = composer.phrasebook.figures_for(statement)
        self._is_pensioner = statement.draws_a_pension

    def page(self) -> Page:
        statement = self._statement
        settings = self._run.scheme.settings
        locale, reason = self._formats.locale, self._run.closing.record.reason
        return Page(
            language=locale.language,
            direction=locale.text_direction,
            paper=paper_of(locale.territory),
            date=(self._year_end.year, self._year_end.month, self._year_end.day),
            colour=settings.statements.colour,
            scheme=settings.name,
            title=self._say("title"),
            period=self._say("period"),
            name=statement.name or statement.member_id,
            details=self._who(),
            tiles=self._tiles() if statement.in_scheme else self._tiles_after_leaving(),
            settled=self._settled(),
            outlook=self._outlook(),
            facts=self._rule_facts(),
            fact_notes=self._say_each([f"{key}_note" for key in statement.details]),
            warning=self._warning(),
            why=self._paragraphs("why", sentences.of_the_adjustment(statement, reason)),
            account=self._account(),
            tables=self._rule_tables(),
            blocks=self._closing_paragraphs(),
        )

    def _say(self, key: str) -> str:
        return self._phrasebook.phrase(key, self._figures)

    def _say_each(self, keys: list[str]) -> list[str]:
        """A rule or a scheme drops a sentence by making it empty."""
        return [text for text in map(self._say, keys) if text]

    def _paragraphs(self, title_key: str, keys: list[str]) -> Paragraphs:
        return Paragraphs(self._say(title_key), self._say_each(keys))

    def _who(self) -> list[Labelled]:
        statement, survivor = self._statement, self._statement.survivor
        key, day = (
            ("began", survivor.pension_began) if survivor else ("joined", statement.join_date)
        )
        return [
            Labelled(self._say("survivor" if survivor else "member"), statement.member_id),
            *([Labelled(self._say(key), self._formats.date(day))] if day else []),
            Labelled("", self._say(f"status_{statement.status}")),
        ]

    def _tile(self, key: str, amount: Decimal, note_key: str, *, signed: bool = False) -> Tile:
        return Tile(self._say(key), self._formats.money(amount, signed=signed), self._say(note_key))

    def _tiles(self) -> list[Tile]:
        statement = self._statement
        change_note = "change_note" if statement.adjusted_from is None else "change_pension_note"
        change = self._tile("change", statement.adjustment, change_note, signed=True)
        value = self._tile("value", statement.closing_value, "value_note")
        if not self._is_pensioner:
            note = "built_up_late_note" if statement.works_on else "built_up_note"
            return [self._tile("built_up", statement.built_up, note), change, value]
        pension = self._tile("pension", statement.pension, "a_year")
        payments = self._run.scheme.settings.payments_per_year
        tiles = [pension, change] if statement.took_part else [pension]
        if payments == 1:
            return [*tiles, value]
        label = "instalment_delayed" if statement.pension_from else "instalment"
        instalment = self._tile(label, statement.pension / payments, f"paid_{payments}")
        return [*tiles, instalment]

    def _tiles_after_leaving(self) -> list[Tile]:
        statement = self._statement
        tiles = []
        if statement.earlier_lump_sum > 0:
            earlier = statement.earlier_lump_sum
            tiles.append(self._tile("earlier_lump_sum", earlier, "earlier_lump_sum_note"))
        if not statement.lump_sum:
            return [*tiles, self._tile("closed", statement.closing_value, "closed_note")]
        paid_out = [one for one in statement.settlements if one.lump_sum]
        for one in paid_out:
            note = self._say_of(one, "settled_lump_sum_note")
            tiles.append(Tile(self._say("lump_sum"), self._formats.money(one.lump_sum), note))
        if at_year_end := statement.lump_sum - sum(one.lump_sum for one in paid_out):
            label = "further_lump_sum" if paid_out else "lump_sum"
            tiles.append(self._tile(label, at_year_end, "lump_sum_note"))
        buys_a_pension_elsewhere = statement.status == "retired" and statement.built_up
        if buys_a_pension_elsewhere:
            tiles.append(self._tile("annuity", statement.built_up, "annuity_note"))
        return tiles

    def _say_of(self, settled: StatedSettlement, key: str) -> str:
        return self._phrasebook.phrase(key, self._figures | self._phrasebook.figures_of(settled))

    def _settled(self) -> Paragraphs | None:
        keys_of = sentences.of_a_settlement
        texts = [
            " ".join(filter(None, (self._say_of(one, key) for key in keys_of(one))))
            for one in self._statement.settlements
        ]
        if new := self._say_each(sentences.of_a_new_survivor(self._statement)):
            texts.insert(0, " ".join(new))
        return Paragraphs(self._say("settled"), texts) if any(texts) else None

    def _outlook(self) -> OutlookPanel | None:
        cases = self._outlook_cases()
        highest = max((outcomes.favourable for outcomes in cases.values()), default=None)
        if not highest:
            return None
        return OutlookPanel(
            title=self._say("outlook_retired" if self._is_pensioner else "outlook"),
            lead=f"{self._say('outlook_note')} {self._say('duration')}".strip(),
            cases=[Case(self._say(key), self._bars(case, highest)) for key, case in cases.items()],
            note=self._say("outcomes_note"),
        )

    def _outlook_cases(self) -> dict[str, Outcomes]:
        statement = self._statement
        if statement.if_stopped is None:
            return {}
        if statement.if_continued:
            return {"if_continued": statement.if_continued, "if_stopped": statement.if_stopped}
        if self._is_pensioner:
            return {"if_retired": statement.if_stopped}
        return {"if_deferred": statement.if_stopped}

    def _bars(self, outcomes: Outcomes, highest: Decimal) -> list[Bar]:
        amounts = {
            "unfavourable": outcomes.unfavourable,
            "middle": outcomes.middle,
            "favourable": outcomes.favourable,
        }
        return [
            Bar(
                label=self._say(key),
                figure=self._formats.money(as_an_estimate(amount), whole=True),
                length=round(float(100 * max(amount, Decimal(0)) / highest), 1),
            )
            for key, amount in amounts.items()
        ]

    def _rule_facts(self) -> list[Labelled]:
        details = self._statement.details
        return [Labelled(self._say(key), self._as_text(value)) for key, value in details.items()]

    def _rule_tables(self) -> list[TablePanel]:
        return [
            TablePanel(
                title=self._say(key),
                note=self._say(f"{key}_note"),
                rows=[[self._as_text(value) for value in row.values()] for row in rows],
            )
            for key, rows in self._statement.tables.items()
            if rows
        ]

    def _as_text(self, value: Any) -> str:
        """One of the rule's own figures, whose type says what it is."""
        if isinstance(value, Decimal):
            return self._formats.money(value)
        if isinstance(value, dt.date):
            return self._formats.date(value)
        if isinstance(value, float):
            return self._formats.percent(value)
        return str(value)

    def _warning(self) -> Labelled | None:
        if not self._statement.in_scheme:
            return None
        text = "warning_survivor" if self._statement.survivor else "warning_text"
        return Labelled(self._say("warning"), self._say(text))

    def _account(self) -> AccountPanel:
        statement = self._statement
        money = self._formats.money
        rows = [Labelled(self._say("opening_value"), money(statement.opening_value))]
        for flow, amount in statement.flows.items():
            rows.append(Labelled(self._flow_label(flow, amount), money(amount, signed=True)))
        rows.append(Labelled(self._say("closing_value"), money(statement.closing_value)))
        return AccountPanel(self._say("account"), rows, self._say_each(self._account_notes()))

    def _account_notes(self) -> list[str]:
        statement = self._statement
        keys = ["restatement_note"] if statement.restated else []
        if statement.pension_correction:
            keys.append("pension_correction_note")
        elif Flow.BENEFIT_CORRECTION in statement.flows:
            keys.append("benefit_correction_note")
        return keys

    def _flow_label(self, flow: str, amount: Decimal) -> str:
        key = f"flow_{flow}"
        if key in ("flow_pension", "flow_settlement") and amount > 0:
            key += "_not_due"  # more was taken back than was paid out in the year
        if key == "flow_mortality" and self._statement.status == "dead":
            key = "flow_released"  # what the living share is what the dead leave
            key += "_covered" if self._run.closing.scheme.settings.cover else ""
        if key == "flow_survivor_pension" and not self._statement.survivor:
            key = "flow_passed_on"
        return self._say(key) or self._say("flow_other")

    def _closing_paragraphs(self) -> list[Paragraphs]:
        scheme = self._run.scheme
        funding = "scheme_funding" if scheme.rule.has_reserve else "scheme_no_reserve"
        blocks = [self._paragraphs("scheme_heading", [funding, "scheme_costs"])]
        statement, on_death = self._statement, sentences.of_a_death(self._statement)
        if self._is_pensioner:
            blocks.append(self._paragraphs("leaving_retired", on_death))
        elif statement.in_scheme:
            transfer = "transfer_on_the_day" if self._run.settles_on_the_day else "transfer"
            blocks.append(self._paragraphs("leaving", [*on_death, transfer]))
        if statement.partner and (cover := self._run.cover):
            keys = sentences.of_a_partner(statement, cover, scheme.rule.holds_pensions)
            blocks.append(self._paragraphs("partner", keys))
        assumed = "assumptions_text" if self._statement.if_stopped else "assumptions_plain"
        blocks.append(self._paragraphs("assumptions", [assumed]))
        ask = "contact_survivor" if statement.survivor else "contact_text"
        asks = ["paid_into", ask] if statement.paid_into else [ask]
        contact = self._say_each(asks) + scheme.settings.statements.contact.splitlines()
        blocks.append(Paragraphs(self._say("contact"), contact))
        return blocks
