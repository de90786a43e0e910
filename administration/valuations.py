"""Opening a scheme, valuing a year, and reading a valuation back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from administration.booking import Booking
from administration.checks.warnings import BeforeValuation
from administration.controls.orders import Order, carry_out
from administration.imports.balances import read_balances
from administration.settlements.settle import settle_the_year
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source, load_source
from ledger import news, schema
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.errors import Refusal
from ledger.files import FilePath
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.money import Amount
from ledger.records import unstored
from ledger.rows import Rows
from valuation.annual import value_year
from valuation.closing import closing_of
from valuation.draft import DraftValuation, Terms
from valuation.inputs import gather_inputs
from valuation.methods import Method
from valuation.opening import opening_cover, store_balances, stored_balances, value_opening
from valuation.posting import PostedValuation, post_valuation, store_valuation
from valuation.record import Inputs
from valuation.scheme.stored import scheme_record
from valuation.scheme.storing import stored_scheme
from valuation.summary import Valuation, stored_summary, summarise


def open_scheme(
    db: Database,
    balances: FilePath | None = None,
    *,
    assets: Amount,
    curve: FilePath | None = None,
    assumptions: Mapping[str, Any] | None = None,
    options: FileOptions | None = None,
    curve_options: FileOptions | None = None,
    dry_run: bool = False,
    by: str | None = None,
) -> Valuation:
    """Take on an existing scheme, as the valuation of the year before its first."""
    source = None if balances is None else load_source(balances)
    told = _Told(assets, None, curve, curve_options, assumptions)
    order = OpenOrder(told=told, source=source, options=options)
    opened = carry_out(db, order, dry_run=dry_run, by=by)
    # The reader's notes can quote a name from the file, so they stay out of the sealed record.
    return replace(opened, warnings=[*(source.notes if source else []), *opened.warnings])


def balances_worth(
    db: Database, balances: FilePath, *, trial_assets: Amount, curve: FilePath | None
) -> Decimal:
    """The assets that would just cover some opening balances, as a trial opening shows them."""
    with open_books(db) as books:
        terms = OpenOrder(told=_Told(trial_assets, None, curve)).terms(books, books.first_year - 1)
        rule = terms.scheme.rule
        draft = value_opening(books, terms, read_balances(books, rule, load_source(balances), None))
        liabilities = books.currency.major(draft.given.accounts.liabilities)
    if rule.has_reserve:
        return liabilities
    # Without a reserve, the rule has scaled the balances to meet the trial's assets.
    return liabilities / Decimal(opening_cover(draft.given, draft.outcome))


def value(
    db: Database,
    year: int,
    *,
    assets: Amount | None = None,
    fund_return: float | None = None,
    curve: FilePath | None = None,
    assumptions: Mapping[str, Any] | None = None,
    curve_options: FileOptions | None = None,
    accept_return: bool = False,
    dry_run: bool = False,
    by: str | None = None,
) -> Valuation:
    """Value and close the open year, from its closing assets or from the fund's return.

    Assets that imply a gain or loss of over 50% are refused, unless `accept_return` is set.
    """
    told = _Told(assets, fund_return, curve, curve_options, assumptions)
    order = ValueOrder(told=told, year=year, accept_return=accept_return)
    return carry_out(db, order, dry_run=dry_run, by=by)


def valuation(db: Database, year: int | None = None) -> Valuation:
    """The stored valuation of a year, or the latest."""
    with open_books(db) as books:
        return stored_summary(closing_of(books, year))


@dataclass(frozen=True)
class _Told:
    """The arguments from which a valuation's `Inputs` are read."""

    assets: Amount | None
    fund_return: float | None
    curve: FilePath | None
    curve_options: FileOptions | None = None
    assumptions: Mapping[str, Any] | None = None


@dataclass(kw_only=True)
class _Valuing(Order[Valuation]):
    """A proposal keeps the inputs as they were read, so that its approval reads no file."""

    told: _Told | None = unstored()
    inputs: Inputs | None = None
    notes: list[str] = field(default_factory=list)  # on reading them

    def terms(self, books: Books, year: int) -> Terms:
        """What a new valuation of a year goes by."""
        scheme = stored_scheme(books, year)
        if self.told:
            self.inputs, self.notes = gather_inputs(books, scheme, year, **vars(self.told))
        assert self.inputs
        return Terms(scheme, Method.latest(scheme.rule), self.inputs)

    def in_words(self, books: Books, result: Valuation) -> str:
        figures = [f"assets of {result.assets:,f}", f"liabilities of {result.liabilities:,f}"]
        if result.fund_return is not None:
            figures.append(f"a return of {result.fund_return:.2%}")
        if result.adjustment is not None:
            figures.append(f"{result.decision.lower()} {result.adjustment:+.2%}")
        return f"{self.command} the books at {result.date}, with {', '.join(figures)}"


@dataclass(kw_only=True)
class OpenOrder(_Valuing):
    command = "open"
    source: Source | None = unstored()
    options: FileOptions | None = unstored()
    balances: Rows = unstored()  # as they were read
    file_name: str = ""

    def work(self, booking: Booking) -> Valuation:
        books = booking.books
        _require_never_valued(books)
        terms = self.terms(books, books.first_year - 1)
        if self.told:
            self.balances = read_balances(books, terms.scheme.rule, self.source, self.options)
            self.file_name = self.source.name if self.source else ""
        batch = booking.batch(BatchKind.OPENING, self.file_name)
        store_balances(batch, self.balances)
        draft = value_opening(books, terms, self.balances)
        return _finish(booking, batch, terms, _post(booking, batch, draft, self.notes))

    def keep_inputs(self, proposal: Batch) -> None:
        store_balances(proposal, self.balances)

    def load_inputs(self, books: Books, proposal: Header) -> None:
        rule = stored_scheme(books, books.first_year - 1).rule
        self.balances = stored_balances(books, proposal.id, rule, books.everyone)


@dataclass(kw_only=True)
class ValueOrder(_Valuing):
    command = "value"
    year: int
    accept_return: bool

    def work(self, booking: Booking) -> Valuation:
        _require_open(booking.books, self.year)
        _require_no_corrections(booking.books)
        booking.restate(0)  # every command has done its part, but here nothing may be missed
        settling = []
        if scheme_record(booking.books, self.year).on_the_day:
            settling = settle_the_year(booking)
        books = booking.books
        terms = self.terms(books, self.year)
        batch = booking.batch(BatchKind.VALUATION)
        checks = BeforeValuation(books)
        draft = value_year(batch, terms, self.accept_return, checks.examine)
        findings = checks.warnings(draft)
        posted = _post(booking, batch, draft, self.notes)
        del checks, draft  # sealing needs their memory
        done = _finish(booking, batch, terms, posted)
        # They are advice of the moment, and so stay out of the sealed record.
        return replace(done, warnings=[*settling, *done.warnings, *findings])


def _post(
    booking: Booking, batch: Batch, draft: DraftValuation, notes: list[str]
) -> PostedValuation:
    draft = replace(draft, warnings=[*notes, *draft.warnings])
    posted = post_valuation(batch, draft)
    if not booking.dry_run:
        store_valuation(batch, draft, posted.record)
    return posted


def _finish(booking: Booking, batch: Batch, terms: Terms, posted: PostedValuation) -> Valuation:
    header = None
    if not booking.dry_run:
        booking.seal(batch, posted.facts)
        header = booking.books.header(batch.id)
    done = summarise(batch.books, terms.scheme, posted.facts, posted.record, header)
    return replace(done, warnings=[*done.warnings, *booking.warnings])


def _require_no_corrections(books: Books) -> None:
    """They were made on the terms of an opening that has been reopened since."""
    if books.valued:
        return
    corrections = news.standing(books, schema.benefit_corrections, books.open_year)
    if (corrections["effective"] == books.opens).any():
        cause = "Benefits were corrected with `cdc adjust` after an opening that no longer stands"
        raise Refusal("conflict", f"{cause}. Open the scheme again, or reverse them.")


def _require_never_valued(books: Books) -> None:
    if books.valued:
        raise Refusal(
            "conflict",
            f"The books have been valued up to {books.open_year - 1}, so they cannot be opened. "
            "To start over, `cdc reopen` each year back to the first.",
        )


def _require_open(books: Books, year: int) -> None:
    if year in books.valued:
        cause = f"{year} has been valued already, in batch {books.valued[year]}"
        raise Refusal("conflict", f"{cause}. See `cdc reopen`.")
    if year != books.open_year:
        raise Refusal("wrong-year", f"The next year to value is {books.open_year}, not {year}.")
