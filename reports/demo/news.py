"""The files that reach the demo's administrator, year by year."""

import datetime as dt
from typing import cast

from administration.imports.import_file import Kind
from ledger.status import Event
from reports.demo import sample
from reports.demo.design import Design
from reports.demo.members import SampleMembers
from reports.demo.partners import SamplePartners
from reports.demo.payees import SamplePayees
from reports.demo.sample import Lines

Files = dict[Kind, Lines]  # in the order in which they are imported


class SampleNews:
    """Puts together what members, their partners and their payees tell the scheme."""

    def __init__(self, design: Design) -> None:
        self.members = SampleMembers(design)
        self.partners = SamplePartners() if design.pays_survivors else None
        self._payees = SamplePayees(with_ibans=design.pays_by_sepa)
        self._with_accounts: set[str] = set()
        self._held_back: Lines = []

    def at_the_start(self) -> Files:
        """Of those who are members when the books begin."""
        files: Files = {"members": self.members.at_the_start()}
        if self.partners:
            files["dependants"] = self.partners.told(self.members.people, sample.FIRST_YEAR - 1)
        return files | {"payees": self._payees_for([])}

    def of_the_year(self, year: int, *, with_one_late: bool = False) -> Files:
        """All that happens in a year, but for any event that is held back for `late`."""
        joiners = self.members.joiners(year)
        contributions, events, transfers = self.members.live_through(year)
        if with_one_late:
            self._hold_one_back(events)
        dependants: Lines = []
        if self.partners:
            separations, deaths = self.partners.live_through(year)
            dependants = self.partners.told(self.members.people, year) + separations
            events = events + deaths
        return _with_rows(
            {
                "members": joiners,
                "dependants": dependants,
                "contributions": contributions,
                "events": events,
                "transfers": transfers,
                "cash": sample.cash(year),
                "payees": self._payees_for(events),
            }
        )

    def late(self) -> Files:
        """The event that was held back, if any, with its payee."""
        events, self._held_back = self._held_back, []
        return _with_rows({"events": events, "payees": self._payees_for(events)})

    def _hold_one_back(self, events: Lines) -> None:
        """The year's last death, which is the likeliest to come late, or else its last transfer."""
        for event in (Event.DIE, Event.TRANSFER):
            if rows := [row for row in events if row[2] is event]:
                last = max(rows, key=lambda row: cast(dt.date, row[1]))
                events.remove(last)
                self._held_back = [events[0], last]
                return

    def _payees_for(self, events: Lines) -> Lines:
        """Everyone gives an account as soon as they are on record."""
        names = {one.id: one.name for one in self.members.people}
        if self.partners:
            names |= {one.id: one.name for one in self.partners.living}
        newcomers = {id: name for id, name in names.items() if id not in self._with_accounts}
        self._with_accounts |= newcomers.keys()
        return self._payees.file(newcomers, events)


def _with_rows(files: Files) -> Files:
    return {kind: lines for kind, lines in files.items() if lines[1:]}
