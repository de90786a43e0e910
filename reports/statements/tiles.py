"""The figures in large type at the top of a statement or a notice."""

from decimal import Decimal

from policies.rule import Rule
from reports.statements import quoted
from reports.statements.page import Tile
from reports.statements.phrases import Voice
from reports.statements.sentences import has_a_future
from reports.statements.statement import Statement


class Tiles:
    """One member's."""

    def __init__(self, statement: Statement, voice: Voice, rule: Rule, payments: int) -> None:
        """`payments` are those of the coming year."""
        self._statement = statement
        self._voice = voice
        self._rule = rule
        self._payments = payments
        holds_an_account = not rule.holds_pensions and not statement.draws_a_pension
        self._variant = "account" if holds_an_account and not statement.is_for_an_estate else ""
        if holds_an_account:
            # What it would buy was priced at that age. A pension keeps its amount at a new one.
            self._voice = voice.knowing({"retirement_age": str(statement.valued_retirement_age)})

    def all(self) -> list[Tile]:
        statement = self._statement
        if not statement.in_scheme:
            return self._after_leaving()
        value = self._sum("value", statement.closing_value, "value_note")
        if not has_a_future(statement, self._rule):
            # In large type, an estate would take the value for what it is to get.
            return [] if statement.is_for_an_estate else [value]
        if statement.draws_a_pension:
            pension = self._yearly("pension", statement.pension, "a_year")
            return [pension, *self._change(), *self._instalment()]
        note = "built_up_late_note" if statement.works_on else "built_up_note"
        return [self._yearly("built_up", statement.built_up, note), value, *self._change()]

    def _tile(self, key: str, figure: str, note_key: str, is_yearly: bool) -> Tile:
        label, note = (self._voice.say(one, self._variant) for one in (key, note_key))
        return Tile(label, figure, note, is_yearly)

    def _yearly(self, key: str, amount: Decimal, note_key: str) -> Tile:
        return self._tile(key, self._voice.formats.money(amount), note_key, is_yearly=True)

    def _sum(self, key: str, amount: Decimal, note_key: str) -> Tile:
        return self._tile(key, self._voice.formats.money(amount), note_key, is_yearly=False)

    def _change(self) -> list[Tile]:
        """None for a pension that starts only now: it was not that which was adjusted."""
        statement = self._statement
        starts_now = statement.pension_is_new and not statement.settlements
        held_nothing = not statement.opening_value and not statement.adjustment
        if starts_now or held_nothing or not statement.took_part or statement.adjusted_from == 0:
            return []
        figure = self._voice.formats.money(statement.adjustment, signed=True)
        is_to_pension = statement.adjusted_from is not None
        note = "change_pension_note" if is_to_pension else "change_note"
        return [self._tile("change", figure, note, is_to_pension)]

    def _instalment(self) -> list[Tile]:
        statement, payments = self._statement, self._payments
        if payments == 1:
            return []
        label = "instalment_delayed" if statement.pension_from else "instalment"
        each = statement.pension / payments
        tile = self._yearly(label, each, f"paid_{payments}")
        if each.quantize(statement.pension) == each:
            return [tile]
        return [
            tile._replace(
                note=", ".join(filter(None, [tile.note, self._voice.say("paid_rounded")]))
            )
        ]

    def _after_leaving(self) -> list[Tile]:
        statement, voice = self._statement, self._voice
        tiles = []
        if statement.earlier_lump_sum > 0:
            earlier = statement.earlier_lump_sum
            tiles.append(self._sum("earlier_lump_sum", earlier, "earlier_lump_sum_note"))
        if not statement.lump_sum:
            return [*tiles, self._sum("closed", statement.closing_value, "closed_note")]

        paid_out = [one for one in statement.settlements if one.lump_sum]
        for one in paid_out:
            note = voice.knowing(quoted.of_a_settlement(one, voice.formats))
            tile = self._sum(_sum_for(one.event), one.lump_sum, "")
            tiles.append(tile._replace(note=note.say("settled_lump_sum_note")))
        if at_year_end := statement.lump_sum_at_year_end:
            label = _sum_for(statement.ended.event if statement.ended else "")
            tiles.append(
                self._sum("further_lump_sum" if paid_out else label, at_year_end, "lump_sum_note")
            )
        buys_a_pension_elsewhere = statement.status == "retired" and statement.built_up
        if buys_a_pension_elsewhere:
            tiles.append(self._yearly("annuity", statement.built_up, "annuity_note"))
        return tiles


def _sum_for(event: str) -> str:
    return "transfer_sum" if event == "transfer" else "lump_sum"
