"""Creating the books from a scheme file, and amending the scheme."""

from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from administration.amending import (
    idle_keys,
    overtaken_choices,
    require_partners_birthdays,
    require_settlements_kept,
    require_transfers_kept,
)
from administration.booking import Booking
from administration.controls.needs import controls_of
from administration.controls.orders import Order, carry_out
from administration.receipts import Receipt
from file_formats.reading.source import Source
from ledger import birthdays
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import AmendmentFacts, InitFacts
from ledger.files import FilePath
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database, shown
from ledger.records import unstored
from ledger.register import people
from ledger.storage import new_database, ready_for_use
from ledger.text import printable
from ledger.years import LAST_YEAR
from valuation.scheme.model import Scheme
from valuation.scheme.reading import read_scheme, scheme_in
from valuation.scheme.stored import keeps_birthdays
from valuation.scheme.storing import store_files, store_scheme, stored_files, stored_scheme
from valuation.scheme.wording import require_wording

_NEVER_AMENDED = ("currency", "first_year", "year_end", "payments_per_year", "policy.kind")


def init(db: Database, scheme: FilePath, *, by: str | None = None) -> Receipt:
    """Create the books. The scheme file and the files that it names are stored in them."""
    read = _read_for_books(scheme)
    settings = read.settings
    facts = InitFacts(
        currency=settings.currency,
        decimals=_decimals(read),
        first_year=settings.first_year,
        year_end=settings.year_end,
        declared=dict(read.rule.start()),
    )
    with new_database(db) as opened:
        batch = Batch(Books(opened, ()), BatchKind.INIT, by=by, source=read.source)
        for account in Account:
            batch.code(account)
        store_scheme(batch, read, settings.first_year - 1)
        batch.seal(facts)
    ready_for_use(db)
    lines = [
        f"Created {shown(db)} for {settings.name} ({read.rule.kind}), from {settings.first_year}.",
        f"Amounts: {settings.currency}, with {counted(facts.decimals, 'decimal')}.",
        *(f"{key.capitalize()}: {text}." for key, text in read.tables.described().items()),
    ]
    return Receipt(batch.id, "\n".join(map(printable, lines)), warnings=_notes(read))


def amend(
    db: Database, scheme: FilePath, *, from_year: int, reason: str = "", by: str | None = None
) -> Receipt:
    """Replace the parameters and tables, for the valuation of `from_year` and all later ones."""
    order = AmendOrder(from_year, _read_for_books(scheme))
    return carry_out(db, order, by=by, reason=reason)


@dataclass
class AmendOrder(Order[Receipt]):
    command = "amend"
    catches_up = False
    from_year: int
    scheme: Scheme = unstored()

    def work(self, booking: Booking) -> Receipt:
        books, new, from_year = booking.books, self.scheme, self.from_year
        _require_open(books, from_year)
        old = stored_scheme(books, from_year, with_files=True)
        _require_amendable(books, old, new)
        changes = _differences(old, new)
        latest = stored_scheme(books, LAST_YEAR, with_files=True)
        if not changes and not _differences(latest, new):
            summary = f"{new.source} is already in force from {from_year}. Nothing was changed."
            return Receipt(None, summary)
        require_transfers_kept(books, new, from_year)
        overtaken = list(overtaken_choices(books, new, from_year))
        batch = booking.batch(BatchKind.AMENDMENT, new.source)
        store_scheme(batch, new, from_year)
        if new.settings.needs_birthdays and not keeps_birthdays(books):
            births = people(books).births
            require_partners_birthdays(
                books, births, books.calendar.first_day(from_year), new.source
            )
            birthdays.record(batch, np.array(books.everyone), births)
        booking.store(batch, AmendmentFacts(from_year=from_year, changes=changes))
        booking.settle_again()
        require_settlements_kept(books, booking.books, new.source)
        warnings = [*_notes(new), *overtaken, *booking.warnings]
        if new.rule.holds_pensions and old.settings.retirement_age != new.settings.retirement_age:
            warnings.append(
                "Pensions that are built up keep their amount and start at the new age, which "
                "moves value between members. To prevent it, give each member their own "
                "retirement_age."
            )
        what = "; ".join(changes) or "later amendments undone"
        summary = f"Amended from {from_year}, as batch {batch.id}: {what}."
        return Receipt(batch.id, summary, warnings=warnings)

    def in_words(self, books: Books, result: Receipt) -> str:
        amendment = books.header(books.of_kind(BatchKind.AMENDMENT)[-1])
        before, changes = books.through(amendment.id - 1), amendment.facts(AmendmentFacts).changes
        words = f"amend the scheme from {self.from_year}: {'; '.join(changes) or 'no change'}"
        latest = stored_scheme(before, LAST_YEAR, with_files=True)
        if undone := [one for one in _differences(latest, self.scheme) if one not in changes]:
            words += f". It replaces a later amendment: {'; '.join(undone)}"
        if ways := controls_of(before).weakened_by(controls_of(books)):
            words += f". It weakens the controls: {'; '.join(ways)}"
        return words

    def keep_inputs(self, proposal: Batch) -> None:
        store_files(proposal, self.scheme)

    def load_inputs(self, books: Books, proposal: Header) -> None:
        files = stored_files(books, proposal.id)

        def load(name: str) -> Source:
            # A file that is read from a folder goes by the last part of its path.
            return Source(PureWindowsPath(name).name, files[name].content)

        self.scheme = scheme_in(next(iter(files.values())), load)

    def what_has_moved(self, then: Books, now: Books, result: Receipt) -> str:
        others = set(now.of_kind(BatchKind.AMENDMENT)) - {result.batch}
        latest = max(others, default=0)
        return f"the scheme was amended in batch {latest}" if latest > then.head else ""


def _read_for_books(path: FilePath) -> Scheme:
    """A model file may leave out more than real books can, and use options for projections."""
    scheme = read_scheme(path)
    rule = scheme.rule

    def refusal(cause: str) -> Refusal:
        return Refusal("bad-scheme", f"{scheme.source}: {cause}")

    for key in ("currency", "first_year"):
        if key not in scheme.written:
            raise refusal(f"{key}: this key is missing.")
    if scheme.settings.first_year < 1900:
        raise refusal("first_year must be a calendar year from 1900 on.")
    for key in rule.projection_only:
        if getattr(rule, key) != type(rule).model_fields[key].default:
            raise refusal(f"policy.{key} is for projections only. Give it to a study with --set.")
    require_wording(scheme)
    return scheme


def _decimals(scheme: Scheme) -> int:
    """Babel is asked this once. Its answers change between versions; the books' never do."""
    from babel.numbers import get_currency_precision, is_currency

    settings = scheme.settings
    if settings.decimals is not None:
        return settings.decimals
    if not is_currency(settings.currency):
        cause = f"{settings.currency} is not an ISO 4217 code, as EUR and GBP are"
        raise Refusal("bad-scheme", f"{scheme.source}: currency: {cause}.")
    return get_currency_precision(settings.currency)


def _notes(scheme: Scheme) -> list[str]:
    of_readers = [note for source in scheme.files.values() for note in source.notes]
    return [*of_readers, *idle_keys(scheme)]


def _require_open(books: Books, year: int) -> None:
    # Until anything is valued, the opening is still to come, in the year before the first.
    earliest = books.open_year if books.valued else books.open_year - 1
    if year < earliest:
        advice = f"Amend from {books.open_year} on, or reopen it first."
        raise Refusal("wrong-year", f"{year} is closed. {advice}")


def _require_amendable(books: Books, old: Scheme, new: Scheme) -> None:
    fixed = {name: (old.setting(name), new.setting(name)) for name in _NEVER_AMENDED}
    if new.settings.decimals is not None:
        fixed["decimals"] = (books.currency.decimals, new.settings.decimals)
    for name, (was, wanted) in fixed.items():
        if was != wanted:
            cause = f"{name} cannot be amended: the books have {was!r}"
            raise Refusal("conflict", f"{new.source}: {cause}.")


def _differences(old: Scheme, new: Scheme) -> list[str]:
    """In words, for the record."""
    before, after = _keys_of(old), _keys_of(new)
    changes = [
        f"{key} from {before.get(key, 'unset')} to {after.get(key, 'unset')}"
        for key in before | after
        if before.get(key) != after.get(key)
    ]
    for name, source in new.files.items():
        if name != new.source and name in old.files and old.files[name].content != source.content:
            changes.append(f"new contents of {name}")
    return changes


def _keys_of(scheme: Scheme) -> dict[str, Any]:
    """As `key` or `section.key`."""
    keys: dict[str, Any] = {}
    for name, value in scheme.written.items():
        if isinstance(value, dict):
            keys |= {f"{name}.{key}": inner for key, inner in value.items()}
        else:
            keys[name] = value
    return keys
