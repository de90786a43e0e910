"""The coming year's instalments, as a valuation set them."""

import numpy as np

from ledger import queries
from ledger.flows import Flow
from ledger.keys import places_in
from ledger.rows import netted, summed, take
from ledger.years import NEVER
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from valuation.closing import Closing
from valuation.instalments import DueDays, Pensions


class ComingInstalments:
    """Of a closing's members, in minor units."""

    def __init__(self, closing: Closing) -> None:
        self._closing = closing
        self._due_days = due_days = DueDays.of(closing.year + 1, closing.scheme)
        self.days = due_days.days
        # A scheme that has given up its delay still has the holding from before.
        delayed = round_to_minor(closing.members.held(Holding.DELAYED)) * (due_days.delayed > 0)
        pensions = Pensions.going_on(closing.position.pension, delayed)
        self.delayed = pensions.delayed  # what the old level is beyond the new, by the year
        self.amounts = pensions.instalments(due_days, np.full(len(delayed), NEVER)).regular

    def backdated(self) -> np.ndarray:
        """What the new level adds to the instalments that fell due before the valuation was made.

        They were at the old level, or after a reopening at that of the valuation it superseded.
        """
        closing, year = self._closing, self._closing.year + 1
        rows = queries.entries(
            closing.books.through(closing.header.id - 1),
            year,
            year,
            flows=[Flow.PENSION],
            names=("member", "happened", "amount"),
            members=closing.span,
        )
        rows = netted(
            take(rows, np.isin(rows["happened"], self.days)), ("member", "happened"), "amount"
        )
        places = places_in(closing.span, rows["member"])
        numbers = np.searchsorted(self.days, rows["happened"])
        at_the_new_level = (numbers >= self._due_days.delayed) | (self.delayed[places] == 0)
        added = (self.amounts[places, numbers] - rows["amount"]) * at_the_new_level
        return summed(places, added, len(self.delayed)) * (closing.position.pension != 0)
