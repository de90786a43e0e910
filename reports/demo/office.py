"""The administrator's side of the demo: it writes each file, and then books it."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

from administration.annotations.annotate import annotate
from administration.imports.import_file import Kind, import_file
from administration.members.correct import correct
from administration.payments.overpayments import overpayments, recover
from administration.payments.runs import pay
from administration.settlements.marks import mark
from administration.settlements.settle import settle
from administration.setup import init
from administration.valuations import balances_worth, open_scheme, value
from ledger.files import write_file
from reports.demo import markets, sample
from reports.demo.design import Design
from reports.demo.news import Files, SampleNews
from reports.demo.scheme_file import scheme_text
from valuation.summary import Valuation

_TRIAL_ASSETS = 10**8  # any amount would do
# The months of the last year in which news of the year before comes, and an estate repays.
_LATE_NEWS_COMES = 2
_ESTATE_REPAYS = 5


class SampleOffice:
    """Keeps a sample scheme's books in a folder."""

    def __init__(self, folder: Path, design: Design) -> None:
        self.db = folder / "scheme.db"
        self._scheme_file = folder / "scheme.toml"
        self._folder = folder
        self._design = design
        self._news = SampleNews(design)
        self._bank_format = "sepa" if design.pays_by_sepa else "payroll"

    def write_scheme(self) -> Path:
        """Write the scheme file, and the tables that it names."""
        self._write("mortality.csv", sample.mortality())
        self._write("history.csv", sample.history())
        return write_file(self._scheme_file, scheme_text(self._design))

    def take_on(self) -> Valuation:
        """Create the books, and open them with assets that suit the members' balances."""
        init(self.db, self._scheme_file)
        self._book(self._news.at_the_start(), "{kind}")
        balances = self._write("inputs/opening.csv", self._news.members.opening_balances())
        curve = self._write_curve(sample.FIRST_YEAR - 1)
        cost = balances_worth(self.db, balances, trial_assets=_TRIAL_ASSETS, curve=curve)
        assets = round(cost * Decimal(str(self._design.opening_funding)), 2)
        assumed = self._design.opening_assumptions
        return open_scheme(self.db, balances, assets=assets, curve=curve, assumptions=assumed)

    def run_year(self, after: Valuation) -> Valuation:
        """Import the next year's files, settle and pay what is due, and value it.

        Only the last year is settled and paid every month, as a real scheme's would be. That saves
        time and changes no benefit, since each member's own day counts either way.
        """
        year, last_year = after.year + 1, sample.YEARS[-1]
        on_the_day = self._design.on_the_day
        # A rule that knows only whole years may be unable to restate a member.
        news = self._news.of_the_year(year, with_one_late=on_the_day and year == last_year - 1)
        self._book(news, f"{{kind}}-{year}")
        fund_return = markets.fund_return(self._design, after)
        for month_end, so_far in markets.marks(year, fund_return).items():
            if year == last_year:
                self._begin_month(month_end.replace(day=1))
            if on_the_day:
                mark(self.db, month_end, fund_return=so_far)
        self._settle_and_pay(dt.date(year, 12, 31), "csv")
        if year == last_year:
            self._record_survivors_details()
        valued = value(self.db, year, fund_return=fund_return, curve=self._write_curve(year))
        if self._design.rule.regulations:
            annotate(self.db, year, texts=sample.OWN_WORDS)
        return valued

    def prepare_open_year(self) -> list[str]:
        """Write a year's files without booking them. Returns the commands for the user to try."""
        year = sample.YEARS.stop
        files = self._write_all(self._news.of_the_year(year), f"{{kind}}-{year}")
        curve = self._write_curve(year)
        curve_option = f" --curve inputs/{curve.name}" if curve else ""
        member_id, birthday = self._news.members.next_to_retire(after=dt.date(year, 6, 30))
        on_the_day = [
            f"cdc mark {year}-05-31 --return 0.02",
            f"cdc settle --through {year}-06-30",
            f"cdc quote {member_id} --retire {birthday}",
        ]
        return [
            "cdc status",
            "cdc member 00001",
            *(f"cdc import {kind} inputs/{file.name}" for kind, file in files.items()),
            *(on_the_day if self._design.on_the_day else []),
            "cdc check",
            f"cdc pay --through {year}-06-30 --format {self._bank_format} --out payments",
            f"cdc value {year} --return 0.05{curve_option} --dry-run",
            "cdc project",
            "cdc compare",
            *(["cdc compare --set survivors.share=0"] if self._design.pays_survivors else []),
            "cdc stress --shock -0.2",
            "cdc verify",
        ]

    def _begin_month(self, first_day: dt.date) -> None:
        """Book any late news, and send the month's pensions to the bank."""
        if first_day.month == _LATE_NEWS_COMES:
            self._book(self._news.late(), f"late-{{kind}}-{first_day.year}")
        if first_day.month == _ESTATE_REPAYS:
            overpaid = overpayments(self.db)
            for member_id in overpaid.member_id[overpaid.died != ""]:
                recover(self.db, member_id, reason="Repaid by the estate")
        self._settle_and_pay(first_day, self._bank_format)

    def _settle_and_pay(self, through: dt.date, format: str) -> None:
        if self._design.on_the_day:
            settle(self.db, through)
        pay(self.db, through, out=self._folder / "payments", format=format)

    def _record_survivors_details(self) -> None:
        """A file of dependants has no place for an address or an identity number."""
        for partner in self._news.partners.living if self._news.partners else []:
            if partner.member.has_died:
                number = int(partner.member.id)
                correct(
                    self.db,
                    partner.id,
                    address=sample.address(number),
                    postcode=sample.POSTCODE,
                    identity_number=sample.identity_number(number, "B"),
                )

    def _book(self, files: Files, name: str) -> None:
        for kind, file in self._write_all(files, name).items():
            import_file(self.db, kind, file)

    def _write_all(self, files: Files, name: str) -> dict[Kind, Path]:
        """`name` has a place for each file's `{kind}`."""
        return {
            kind: self._write(f"inputs/{name.format(kind=kind)}.csv", lines)
            for kind, lines in files.items()
        }

    def _write_curve(self, year: int) -> Path | None:
        if not self._design.rule.needs_curve:
            return None
        return self._write(f"inputs/curve-{year}.csv", markets.curve(year))

    def _write(self, name: str, lines: sample.Lines) -> Path:
        text = "".join(",".join(map(str, line)) + "\n" for line in lines)
        return write_file(self._folder / name, text)
