"""A quotation as a letter, on the page of a statement."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from administration.quotations.working import Working
from ledger.choices import Cover
from ledger.errors import Refusal
from ledger.files import FilePath, private_folder
from ledger.register import people
from ledger.status import Event
from ledger.years import date_of
from reports.quotations import sentences
from reports.quotations.answer import Answer
from reports.quotations.partner import of_a_partner
from reports.quotations.quotation import range_of
from reports.quotations.said import Phrases
from reports.statements.page import (
    AccountPanel,
    Bar,
    Case,
    Labelled,
    OutlookPanel,
    Page,
    Paragraphs,
    Tile,
)
from reports.statements.parts import Outcomes, as_an_estimate, records_date
from reports.statements.phrases import Phrasebook, Voice
from reports.statements.press import Addressed
from reports.statements.printing import print_pages
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.scheme.wording import require_wording
from valuation.survivors.on_record import PartnerStatus

_PENSIONS = {
    Cover.NOT_SAID: "pension",
    Cover.WITH: "pension_with_cover",
    Cover.WITHOUT: "pension_without_cover",
}


def write_letter(answer: Answer, file: Path, fonts: Sequence[FilePath]) -> None:
    """In the wording and the look that the scheme has today."""
    books = answer.case.books
    scheme = stored_scheme(books, books.open_year, with_files=True)
    require_wording(scheme)
    letter = Addressed(answer.case.member_id, file, _Letter(answer, scheme).page())
    private_folder(file.parent)
    printed = print_pages([letter], scheme, file.suffix.lower().lstrip("."), fonts)
    if printed.failed:
        raise Refusal("not-found", f"No letter: {printed.failed[letter.member_id]}")


class _Letter:
    """A method for each part of the page."""

    def __init__(self, answer: Answer, scheme: Scheme) -> None:
        self._answer = answer
        self._case = answer.case
        self._currency = answer.case.books.currency
        self._book = Phrasebook(scheme, self._currency)
        self._formats = self._book.formats
        self._voice = Voice(self._book, {})  # for the words that it shares with statements
        self._phrases = Phrases(answer, self._book.wording.text, self._formats)
        self._say = self._phrases.say
        self._is_estimate = answer.settled is None and answer.estimate is not None

    def page(self) -> Page:
        answer, case = self._answer, self._case
        caution = "settlement" if answer.settled else "projection" if answer.estimate else "plain"
        of_partner = self._phrases.texts(of_a_partner(answer))
        partner = [Paragraphs(self._say("partner"), of_partner)] if of_partner else []
        leads = partner.pop() if partner and case.widowed else None
        return Page(
            head=self._book.letterhead(date_of(case.day)),
            title=self._say(f"title_{case.event}"),
            period=self._say(f"period_{case.event}"),
            name=people(case.books, case.span.keys).names[0] or case.member_id,
            details=[
                Labelled(
                    self._voice.say("survivor" if case.is_survivor else "member"), case.member_id
                ),
                Labelled(self._say("news_until"), self._formats.date(records_date(case.books))),
            ],
            tiles=self._voice.grouped(self._tiles()),
            lead=leads,
            outlook=self._range(),
            facts=[*self._first_instalment(), *self._beside_the_pension()],
            warning=Labelled(self._say("caution"), self._say(f"caution_{caution}")),
            why=Paragraphs(self._say("meaning"), self._phrases.texts(sentences.meaning(answer))),
            accounts=[self._account()],
            blocks=[*partner, *self._closing_paragraphs()],
        )

    def _amount(self, minor: int) -> str:
        amount = self._currency.major(minor)
        if self._is_estimate:
            return self._say("about", amount=as_an_estimate(amount))
        return self._formats.money(amount)

    def _tile(self, key: str, minor: int, how_often: str, note_key: str) -> Tile:
        note = self._say(note_key)
        if self._answer.in_todays_prices:
            note = self._say("todays_prices_note", note=note)
        return Tile(
            self._say(key),
            self._say(how_often, amount=self._amount(minor)),
            note,
            how_often == "a_year",
        )

    def _tiles(self) -> list[Tile]:
        """Each figure says itself whether it is paid every year or once."""
        case, working = self._case, self._answer.working
        if case.buys_a_pension:
            tiles = [self._tile(_PENSIONS[case.cover], working.pension, "a_year", "pension_note")]
            if not working.lump_sum:
                return [*tiles, *self._other_choice()]
            return [*tiles, self._tile("cash", working.lump_sum, "once", "lump_sum_note")]
        if working.survivor_pension:
            return self._tiles_with_a_partner()
        key = "transfer_value" if case.event is Event.TRANSFER else "lump_sum"
        if not working.lump_sum:
            return [Tile(self._say(key), self._say("no_lump_sum"), "", is_yearly=False)]
        tiles = [self._tile(key, working.lump_sum, "once", f"{key}_note")]
        if annuity := self._answer.annuity:
            tiles.append(self._tile("annuity", annuity, "a_year", "annuity_note"))
        return tiles

    def _other_choice(self) -> list[Tile]:
        other = self._answer.other_choice
        if other is None or other.working.pension == self._answer.working.pension:
            return []
        return [
            self._tile(_PENSIONS[other.case.cover], other.working.pension, "a_year", "choice_note")
        ]

    def _tiles_with_a_partner(self) -> list[Tile]:
        """For a death. With nobody on record, the lump sum is what would really be paid."""
        case, working = self._case, self._answer.working
        tiles = []
        if working.lump_sum:
            tiles.append(self._tile("lump_sum", working.lump_sum, "once", "lump_sum_note"))
        key = "partner_pension"
        if case.partner is PartnerStatus.ASSUMED:
            key = "assumed_pension" if case.was_retired or not tiles else "assumed_instead"
        return [*tiles, self._tile(key, working.survivor_pension, "a_year", "pension_note")]

    def _beside_the_pension(self) -> list[Labelled]:
        """A partner's, and the other choice if a cash sum has taken its tile."""
        answer, facts = self._answer, []
        if answer.survivor_pension and self._case.buys_a_pension:
            label = self._phrases.text(sentences.label_of(answer, "survivor_pension"))
            yearly = self._say("a_year", amount=self._amount(answer.survivor_pension))
            facts.append(Labelled(label, yearly))
        if answer.working.lump_sum:
            facts += [
                Labelled(f"{one.label}, {one.note}", one.figure) for one in self._other_choice()
            ]
        return facts

    def _first_instalment(self) -> list[Labelled]:
        first = self._answer.first_instalment
        return (
            [Labelled(self._say("first_instalment"), self._amount(first.amount))] if first else []
        )

    def _range(self) -> OutlookPanel | None:
        answer = self._answer
        if answer.estimate is None:
            return None
        found = range_of(answer.estimate, self._currency)
        kinds = {"range_pension": found.pension, "range_lump_sum": found.lump_sum}
        kinds["range_survivor_pension"] = found.survivor_pension
        cases = [Case(self._say(key), self._bars(one)) for key, one in kinds.items() if one]
        if not cases:
            return None
        lead = "range_todays_prices" if answer.in_todays_prices else "range_own_prices"
        scenarios = self._formats.decimal(found.scenarios, 0)
        note = self._say("range_note", scenarios=scenarios)
        if not any(one.is_a_range for one in kinds.values() if one):
            note = self._voice.knowing({"scenarios": scenarios}).say("outcomes_alike")
        return OutlookPanel(
            title=self._say("range"),
            lead=self._say("range_beside" if answer.settled else lead),
            cases=cases,
            note=note,
        )

    def _bars(self, outcomes: Outcomes) -> list[Bar]:
        """A pension and a sum each have a scale of their own."""
        return [
            Bar(
                label=self._voice.say(key),
                figure=self._formats.money(as_an_estimate(amount), whole=True),
                length=round(float(100 * amount / outcomes.favourable), 1),
            )
            for key, amount in vars(outcomes).items()
        ]

    def _account(self) -> AccountPanel:
        answer, whole = self._answer, self._is_estimate
        working = self._rounded(answer.working) if whole else answer.working
        major, money = self._currency.major, self._formats.money
        rows: list[Labelled] = []
        totals = []
        for key, amount, is_total in working.lines():
            label = self._phrases.text(sentences.label_of(answer, key))
            totals += [len(rows)] * is_total
            rows.append(Labelled(label, money(major(amount), whole=whole, signed=not is_total)))
        for key, figure in answer.purchase(working):
            if key == "survivor_pension" and working.pension:
                continue  # it stands above, and the working ends with the member's own
            if isinstance(figure, float):
                text = self._formats.decimal(figure, 2 if whole else 6)
            else:
                text = money(major(figure), whole=whole)
            if key.endswith("pension"):
                text = self._say("a_year", amount=text)
            rows.append(Labelled(self._phrases.text(sentences.label_of(answer, key)), text))
        title = self._say("working_projection" if whole else "working")
        return AccountPanel(title, rows, [], totals)

    def _rounded(self, working: Working) -> Working:
        """To the figures that the tiles show. The remainder takes up the difference."""
        scale = self._currency.scale

        def estimate(minor: int) -> int:
            return int(as_an_estimate(self._currency.major(minor)) * scale)

        def whole(minor: int) -> int:
            return int(round(Decimal(minor) / scale) * scale)

        estimates = (
            "contributions_to_come",
            "value",
            "worth",
            "lump_sum",
            "pension",
            "survivor_pension",
        )
        known = ("opening", "contributions", "transfers_in")
        rounded = {name: estimate(getattr(working, name)) for name in estimates}
        rounded |= {name: whole(getattr(working, name)) for name in known}
        return replace(working, **rounded)  # type: ignore[arg-type]

    def _closing_paragraphs(self) -> list[Paragraphs]:
        answer, texts = self._answer, self._phrases.texts
        blocks = []
        if answer.settled:
            went_by = texts(sentences.basis(answer, answer.settled))
            blocks.append(Paragraphs(self._say("basis"), went_by))
        if answer.estimate:
            title = self._say("assumptions_range" if answer.settled else "assumptions")
            blocks.append(Paragraphs(title, texts(sentences.assumptions(answer, answer.estimate))))
        ask = "contact_survivor" if self._case.is_survivor else "contact_text"
        contact = self._voice.contact()
        return [*blocks, replace(contact, texts=[*filter(None, [self._say(ask)]), *contact.texts])]
