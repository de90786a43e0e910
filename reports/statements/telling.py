"""The parts of a page that a statement and an adjustment notice share.

The quoted names are keys of the wording: see valuation/scheme/words/en/statement.toml.
"""

from decimal import Decimal

from ledger import payments
from ledger.flows import CONTRIBUTION_FLOWS
from ledger.years import date_of
from reports.statements import quoted, sentences
from reports.statements.explaining import explanations, leaving_terms, standing_of
from reports.statements.later_news import books_to_heed
from reports.statements.page import AccountPanel, Labelled, Paragraphs, TileGroup
from reports.statements.phrases import Phrasebook, Voice
from reports.statements.run import StatementRun
from reports.statements.statement import Statement
from reports.statements.tiles import Tiles


class RunWords:
    """What the pages of one run share."""

    def __init__(self, run: StatementRun) -> None:
        closing, calendar = run.closing, run.closing.books.calendar
        self.run = run
        self.book = Phrasebook(run.scheme, closing.books.currency)
        self.head = self.book.letterhead(date_of(calendar.last_day(closing.year)))
        self.figures = quoted.of_the_run(run, self.book.formats)
        self.coming_keys = quoted.of_the_keys(run.coming.rule, self.book.formats)
        self.explanations = explanations(closing)
        settings, year = run.coming.settings, closing.year
        paid_to = payments.paid_to(books_to_heed(run.books, closing))
        due_days = calendar.due_days(year + 1, settings.payments_per_year)
        self.still_to_pay = sentences.StillToPay(
            lump_sums=bool(paid_to < due_days[0]),
            covered_to=date_of(calendar.last_day(year if paid_to < due_days[-1] else year + 1)),
            is_protected=settings.settlement.most_recovered < 1,
        )


class Telling:
    """A method for each part, for one member."""

    def __init__(self, words: RunWords, statement: Statement) -> None:
        self.words = words
        self.statement = statement
        self.rule = words.run.scheme.rule
        self.coming = words.run.coming
        self.formats = formats = words.book.formats
        self.explanation = explanation = words.explanations[standing_of(statement)]
        figures = {
            **words.figures,
            **quoted.of_an_explanation(explanation.figures, formats),
            **quoted.of_a_member(statement, explanation.own_rate, formats),
        }
        self.voice = Voice(words.book, figures, "estate" if statement.is_for_an_estate else "")
        # What is said of the future goes by the rule's keys as they have been amended.
        self.ahead = self.voice.knowing(
            {key: text for key, text in words.coming_keys.items() if key not in _NOT_KEYS}
        )
        self.has_a_future = sentences.has_a_future(statement, self.rule)

    def who(self) -> list[Labelled]:
        statement, survivor, say = self.statement, self.statement.survivor, self.voice.say
        dates = {"joined": statement.join_date, "left": statement.left_on}
        if survivor:
            dates = {"began": survivor.pension_began}
        return [
            Labelled(say("survivor" if survivor else "member"), statement.member_id),
            *(Labelled(say(key), self.formats.date(day)) for key, day in dates.items() if day),
            *([Labelled("", status)] if (status := self._status()) else []),
        ]

    def _status(self) -> str:
        statement = self.statement
        if statement.is_for_an_estate:
            return self.voice.say("status_dead")
        if statement.later.event:
            return ""
        has_paid = any(statement.flows.get(flow, 0) > 0 for flow in CONTRIBUTION_FLOWS)
        return self.voice.say(f"status_{statement.status}", "" if has_paid else "unpaid")

    def alerts(self) -> list[Labelled]:
        statement = self.statement
        parts = {
            "since": sentences.of_later_news(statement, self.rule),
            "overpayment": sentences.of_an_overpayment(statement, self.words.still_to_pay),
        }
        texts = {title: self.voice.joined(keys) for title, keys in parts.items()}
        return [Labelled(self.voice.say(title), text) for title, text in texts.items() if text]

    def tiles(self) -> list[TileGroup]:
        payments = self.coming.settings.payments_per_year
        return self.voice.grouped(Tiles(self.statement, self.voice, self.rule, payments).all())

    def happenings(self) -> Paragraphs | None:
        statement, voice = self.statement, self.voice
        texts = [
            voice.knowing(quoted.of_a_settlement(one, self.formats)).joined(
                sentences.of_a_settlement(one)
            )
            for one in statement.settlements
        ]
        if further := voice.joined(sentences.of_a_beginning_or_end(statement, self.rule)):
            texts.append(further)
        return Paragraphs(voice.say("settled"), texts) if any(texts) else None

    def warning(self) -> Labelled | None:
        if not self.has_a_future:
            return None
        variant = "pensioner" if self.statement.draws_a_pension else ""
        if not self.coming.rule.keeps_retirees:
            variant = "lump_sum"
        return Labelled(self.voice.say("warning"), self.voice.say("warning_text", variant))

    def why(self, *further: str) -> Paragraphs | None:
        """`further` keys end it."""
        statement = self.statement
        if statement.in_scheme and not self.has_a_future:
            return None
        change = sentences.of_the_change(statement, self.rule)
        reasons = sentences.of_the_reasons(statement, self.explanation)
        last: list[str] = []
        if statement.in_scheme:
            change += sentences.of_the_new_level(statement, self.words.still_to_pay)
            last = [*further, *self.explanation.coming]
        part = self.voice.paragraphs("why", change, reasons, last)
        return part if part.texts else None

    def accounts(self) -> list[AccountPanel]:
        return [*self._pension_steps(), self._value()]

    def _value(self) -> AccountPanel:
        statement, say, money = self.statement, self.voice.say, self.formats.money
        rows = [Labelled(say("opening_value"), money(statement.opening_value))]
        for flow, amount in statement.flows.items():
            rows.append(Labelled(self._flow_label(flow, amount), money(amount, signed=True)))
        rows.append(Labelled(say("closing_value"), money(statement.closing_value)))
        notes = self.voice.joined(sentences.of_the_value(statement, self.rule))
        return AccountPanel(say("account"), rows, [notes] if notes else [])

    def _flow_label(self, flow: str, amount: Decimal) -> str:
        key = f"flow_{flow}"
        if key in ("flow_pension", "flow_settlement") and amount > 0:
            key += "_not_due"  # more was taken back than was paid out in the year
        if key == "flow_mortality" and self.statement.status == "dead":
            key = "flow_released"  # what the living share is what the dead leave
            key += "_covered" if self.words.run.closing.scheme.settings.cover else ""
        if key == "flow_survivor_pension" and not self.statement.survivor:
            key = "flow_passed_on"
        return self.voice.say(key) or self.voice.say("flow_other")

    def _pension_steps(self) -> list[AccountPanel]:
        """None where one sentence has said it all."""
        statement, say, money = self.statement, self.voice.say, self.formats.money
        opening, steps = statement.opening_pension, statement.pension_steps
        if opening is None or not self.has_a_future:
            return []
        if steps.keys() <= {"adjustment"} or (not opening and len(steps) == 1):
            return []
        rows = [Labelled(say("step_opening"), money(opening))]
        for step, amount in steps.items():
            label = say(sentences.step_label(statement, step, self.rule))
            rows.append(Labelled(label, money(amount, signed=True)))
        rows.append(Labelled(say("step_closing"), money(opening + sum(steps.values()))))
        return [AccountPanel(say("steps"), rows, [])]

    def on_dying_or_leaving(self) -> list[Paragraphs]:
        statement, settings = self.statement, self.coming.settings
        if not self.has_a_future:
            return []
        terms = leaving_terms(self.coming.rule, statement)
        death = sentences.of_a_death(statement, terms)
        if not settings.cover and not statement.survivor:
            death.append("death_no_survivor")
        death.append("procedure_on_death")
        if statement.draws_a_pension:
            blocks = [self.ahead.paragraphs("leaving_retired", death)]
        else:
            transfer = "transfer_on_the_day" if settings.settlement.on_the_day else "transfer"
            early = [] if statement.works_on else ["early"]
            options = [*early, "options"] if statement.has_minimum_age else early
            leaving = [transfer, *terms.after_transfer]
            blocks = [self.ahead.paragraphs("leaving", death, leaving, options)]
        if statement.partner and settings.cover:
            keys = sentences.of_a_partner(statement, settings.cover, self.rule.holds_pensions)
            blocks.append(self.voice.paragraphs("partner", keys))
        return [block for block in blocks if block.texts]

    def method(self) -> list[Paragraphs]:
        if not self.has_a_future:
            return []
        keys = ["assumptions_plain", *self.explanation.method]
        return [self.voice.paragraphs("method_heading", keys)]

    def contact(self) -> Paragraphs:
        statement = self.statement
        ask = "contact_survivor" if statement.survivor else "contact_text"
        if statement.later.suspended:
            return self.voice.contact("payments_held", ask)
        is_paid = statement.paid_into and self.has_a_future
        return self.voice.contact("paid_into", ask) if is_paid else self.voice.contact(ask)


# Figures of the outlook that a rule may also have as keys.
_NOT_KEYS = ("inflation", "pay_growth", "fund_return", "scenarios")
