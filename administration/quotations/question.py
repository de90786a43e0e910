"""The question that a quotation answers, from a caller's arguments."""

import datetime as dt
from typing import NamedTuple

from ledger import choices
from ledger.choices import Cover
from ledger.errors import Refusal
from ledger.status import Event
from ledger.years import given_day

_COVERS = {None: Cover.NOT_SAID, True: Cover.WITH, "yes": Cover.WITH}
_COVERS |= {False: Cover.WITHOUT, "no": Cover.WITHOUT}


class Question(NamedTuple):
    """What would be paid if this happened on that day?"""

    event: Event
    day: int
    cash: float | None
    cover: Cover = Cover.NOT_SAID


def question(
    dates: dict[Event, dt.date | str | None], cash: float | None, cover: bool | str | None
) -> Question:
    """From a caller's arguments, of which one date must be given."""
    given = [(event, date) for event, date in dates.items() if date is not None]
    if len(given) != 1:
        raise Refusal("bad-argument", "Give just one of --retire, --transfer and --die.")
    event, date = given[0]
    if cash is not None and event is not Event.RETIRE:
        raise Refusal("bad-argument", "--cash is a share of a pension, so it goes with --retire.")
    if not isinstance(cover, bool | str | None) or cover not in _COVERS:
        raise Refusal("bad-argument", f"--cover is yes or no, not {cover}.")
    if cover is not None and event is not Event.RETIRE:
        raise Refusal("bad-argument", "--cover is chosen on retiring, so it goes with --retire.")
    day = given_day(date, "The date")
    return Question(event, day, None if cash is None else _share(cash), _COVERS[cover])


def _share(cash: float) -> float:
    try:
        if 0 <= float(cash) <= 1:
            return choices.as_stored(float(cash))
    except (TypeError, ValueError):
        pass
    cause = f"The cash share {cash} is not a number from 0 to 1"
    raise Refusal("bad-argument", f"{cause}. A quarter is written 0.25.")
