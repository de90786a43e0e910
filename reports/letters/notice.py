"""The notice of a valuation's adjustment. It needs no projection, so it can go out at once."""

from ledger.years import date_of
from reports.statements.page import Page
from reports.statements.quoted import next_adjustment_day
from reports.statements.statement import Statement
from reports.statements.telling import RunWords, Telling


def notice_page(words: RunWords, statement: Statement, address: list[str]) -> Page:
    """For someone who is still in the scheme."""
    telling = Telling(words, statement)
    voice = telling.voice
    if statement.later.restated:
        holds = []  # the figures no longer do
    elif not statement.draws_a_pension:
        change = ["value_changed", "notice_why_value"] if statement.opening_value > 0 else []
        holds = ["notice_value", *change]
    elif statement.pension_until and statement.pension_until < date_of(
        next_adjustment_day(words.run) - 1
    ):
        holds = []  # it ends before that
    else:
        holds = ["notice_pension"]
    return Page(
        head=words.head,
        title=voice.say("notice_title"),
        period=voice.say("notice_period"),
        name=statement.name or statement.member_id,
        address=address,
        details=telling.who(),
        alerts=telling.alerts(),
        tiles=telling.tiles(),
        lead=telling.happenings(),
        warning=telling.warning(),
        why=telling.why(*holds, "notice_next"),
        accounts=[] if statement.draws_a_pension else telling.accounts(),
        blocks=[*telling.method(), *telling.on_dying_or_leaving(), telling.contact()],
    )
