"""The letters on a retirement, a transfer and a death.

The quoted names are keys of the wording: see valuation/scheme/words/en/letter.toml.
"""

from decimal import Decimal

from ledger.books import Books
from ledger.status import Event
from ledger.years import date_of
from reports.letters.cases import Case
from reports.statements.page import AccountPanel, Labelled, Page, Paragraphs, Tile
from reports.statements.parts import records_date
from reports.statements.phrases import Phrasebook, Voice
from valuation.survivors.on_record import PartnerStatus

# What a letter is called, in its file's name and in the keys of its title.
LETTER_NAMES = {
    Event.RETIRE: "retirement",
    Event.TRANSFER: "transfer",
    Event.DIE: "estate",
    Event.SURVIVE: "survivor",
}


class Letter:
    """A method for each part of one page."""

    def __init__(self, book: Phrasebook, books: Books, case: Case) -> None:
        self._book = book
        self._books = books
        self._case = case
        self._event = case.exit.event
        self._year = books.calendar.year_of_day(case.exit.day)
        self._money = book.formats.money
        self._voice = Voice(book, self._figures(), "estate" if self._event is Event.DIE else "")

    def _figures(self) -> dict[str, str]:
        case, formats, calendar = self._case, self._book.formats, self._books.calendar
        dates = {
            "date": date_of(case.exit.day),
            "due": case.due,
            "year_end": date_of(calendar.last_day(self._year)),
            "awaited_year_end": date_of(calendar.last_day(self._books.open_year)),
            "records_date": records_date(self._books),
        }
        amounts = {"owed": case.owed, "overpaid": -case.owed}
        figures = {
            "name": case.name,
            "paid_into": case.account,
            "receiver": case.receiver,
            "retirement_age": str(case.early_of or ""),
        }
        if pension := case.pension:
            dates |= {"pension_date": pension.level_from}
            dates |= {"first_payment_until": pension.first_payment_until}
            dates |= {"pension_until": pension.until} if pension.until else {}
            amounts |= {"pension_now": pension.now} if pension.now else {}
            if pension.delayed:
                dates["adjusted_on"] = pension.delayed.due
                amounts["adjusted_pension"] = pension.delayed.amount
        if settled := case.exit.settlement:
            figures["cash_share"] = formats.set_rate(settled.cash_share, 0)
        if case.cover:
            figures["partner_share"] = formats.set_rate(case.cover.share, 0)
        figures |= {name: formats.date(date) for name, date in dates.items()}
        return figures | {name: formats.money(amount) for name, amount in amounts.items()}

    def page(self) -> Page:
        case, voice, name = self._case, self._voice, LETTER_NAMES[self._event]
        is_estate = self._event is Event.DIE
        period = f"letter_{name}_period"
        if self._event in (Event.RETIRE, Event.SURVIVE):
            period = "letter_retirement_period" if case.pension else "letter_retirement_period_out"
        ask = "contact_survivor" if case.is_dependant else "contact_text"
        recorded = self._book.formats.date(records_date(self._books))
        return Page(
            head=self._book.letterhead(date_of(case.exit.day)),
            title=voice.say(f"letter_{name}_title"),
            period=voice.say(period),
            name=voice.say("letter_estate_of") if is_estate else case.name,
            address=case.address,
            details=[
                Labelled(voice.say("survivor" if case.is_dependant else "member"), case.member_id),
                Labelled(voice.say("letter_records"), recorded),
            ],
            tiles=voice.grouped(self._tiles()),
            lead=voice.paragraphs("letter_meaning", *self._meaning()),
            warning=self._warning(),
            why=self._payment(),
            accounts=self._working(),
            blocks=[voice.contact(ask)],
        )

    def _tiles(self) -> list[Tile]:
        case, say, tiles = self._case, self._voice.say, []
        if pension := case.pension:
            level, first = self._money(pension.level), self._money(pension.first_payment)
            tiles.append(Tile(say("letter_pension"), level, say("letter_pension_note"), True))
            tiles.append(Tile(say("letter_first_payment"), first, say("letter_due"), True))
        label = "letter_cash" if case.pension else "letter_lump_sum"
        if self._event is Event.TRANSFER:
            label = "letter_transfer_value"
        for one in case.lump_sums:
            note = self._voice.knowing({"due": self._book.formats.date(one.due)}).say("letter_due")
            tiles.append(Tile(say(label), self._money(one.amount), note, is_yearly=False))
            label = "letter_further_sum"
        if self._is_to_repay:
            owed = self._money(-case.owed)
            tiles.append(Tile(say("letter_overpaid"), owed, say("letter_overpaid_note"), False))
        return tiles

    @property
    def _is_to_repay(self) -> bool:
        return self._event is Event.DIE and self._case.owed < 0

    def _meaning(self) -> list[list[str]]:
        case = self._case
        if self._event is Event.DIE:
            paragraphs = [["letter_sorry"], self._of_a_death()]
        elif self._event is Event.TRANSFER:
            first = "letter_transferred" if case.lump_sums else "letter_transferred_nothing"
            at_year_end = not case.exit.settlement
            paragraphs = [[first, "letter_transferred_year_end"] if at_year_end else [first]]
        elif self._event is Event.SURVIVE:
            opening = ["letter_survivor", "letter_survivor_apart"]
            paragraphs = [opening, [*self._of_the_pension(), "survivor_ends"]]
        else:
            paragraphs = [self._of_retiring(), self._of_the_pension(), self._of_a_partner()]
        if case.exit.settlement and self._year >= self._books.open_year:
            paragraphs.append(["letter_sum_to_follow"])
        if case.is_late:
            paragraphs.append(["letter_late"])
        elif case.exit.valued_in is not None:
            paragraphs.append(["letter_in_statement"])
        return paragraphs

    def _of_retiring(self) -> list[str]:
        case, rule = self._case, self._case.scheme.rule
        if not rule.keeps_retirees:
            return ["retired_out"]
        keys = ["letter_retired"]
        if case.early_of and case.pension:
            keys.append("retired_early" if rule.holds_pensions else "retired_early_account")
        if case.exit.settlement and case.exit.settlement.cash_share:
            keys.append("letter_cash_taken")
        return keys

    def _of_the_pension(self) -> list[str]:
        case, pension, settled = self._case, self._case.pension, self._case.exit.settlement
        if pension is None:
            return []
        is_open = self._year >= self._books.open_year
        said = {
            "letter_for_a_term" if pension.until else "letter_for_life": True,
            "pension_ends_in_part": pension.ends_in_part,
            f"letter_paid_{case.scheme.settings.payments_per_year}": True,
            "letter_first_part": True,
            "letter_delayed": pension.delayed,
            "letter_adjusted": True,
            "letter_pension_now": pension.now,
            "letter_awaited": self._year > self._books.open_year,
            "letter_provisional": is_open
            and case.scheme.rule.buys_at_valuations
            and settled
            and settled.paid_in,
        }
        return [key for key, is_true in said.items() if is_true]

    def _of_a_partner(self) -> list[str]:
        case = self._case
        if not case.pension:
            return []
        if not case.cover:
            return ["death_retired", "death_no_survivor"]
        return ["partner_declined" if case.partner is PartnerStatus.DECLINED else "letter_partner"]

    def _of_a_death(self) -> list[str]:
        case, cover = self._case, self._case.scheme.settings.cover
        keys = ["letter_pension_ended"] if case.drew_a_pension else []
        if not case.exit.is_settled:
            keys.append("letter_death_unsettled")
        else:
            keys.append("letter_death_sum" if case.lump_sums else "letter_death_no_sum")
        could_pass_on = cover and (case.drew_a_pension or cover.pays_before_retirement)
        if case.has_survivor:
            keys.append("letter_death_survivor")
        elif could_pass_on and case.partner is PartnerStatus.ASSUMED and not case.is_dependant:
            keys.append("letter_death_ask_partner")
        return keys

    def _warning(self) -> Labelled | None:
        if not self._case.pension:
            return None
        return Labelled(self._voice.say("warning"), self._voice.say("warning_text", "pensioner"))

    def _payment(self) -> Paragraphs | None:
        case = self._case
        if self._event is Event.DIE:
            keys = self._of_the_balance()
        elif self._event is Event.TRANSFER:
            keys = ["letter_to_scheme"] if case.receiver and case.lump_sums else []
        else:
            keys = ["paid_into"] if case.account else []
        if case.is_suspended:
            keys = [*(key for key in keys if key != "paid_into"), "payments_held"]
        return self._voice.paragraphs("letter_payment", keys) if keys else None

    def _of_the_balance(self) -> list[str]:
        case, keys = self._case, []
        if case.lump_sums:
            keys.append("letter_to_nominees" if case.has_nominees else "letter_to_estate")
        if self._is_to_repay:
            then = "overpaid_to_repay" if case.exit.is_settled else "letter_overpaid_so_far"
            return [*keys, "overpaid", then]
        if case.owed:
            return [*keys, "letter_owed"]
        return [*keys, "letter_square"] if case.exit.is_settled else keys

    def _working(self) -> list[AccountPanel]:
        """Of a settlement on the day. A survivor had no rights before it, to start from."""
        settled = self._case.exit.settlement
        if settled is None or self._event is Event.SURVIVE:
            return []
        if self._event is Event.DIE and not settled.lump_sum:
            return []

        def row(key: str, amount: Decimal, signed: bool = False) -> Labelled:
            return Labelled(
                self._voice.say(f"letter_line_{key}"), self._money(amount, signed=signed)
            )

        changes = {
            "paid_in": settled.paid_in,
            "drawn": -settled.drawn,
            "earned": settled.earned,
            "settling": settled.settling,
        }
        rows = [row("opening", settled.opening)]
        rows += [row(key, amount, signed=True) for key, amount in changes.items() if amount]
        rows.append(row("worth", settled.lump_sum + settled.value))
        totals = [len(rows) - 1]
        if settled.pension and settled.lump_sum:
            rows += [row("cash", -settled.lump_sum, signed=True), row("for_pension", settled.value)]
        notes = self._voice.each(["settling_note"] if settled.settling else [])
        return [AccountPanel(self._voice.say("letter_working"), rows, notes, totals)]
