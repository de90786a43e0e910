"""The file of opening balances, with which an existing scheme is taken on."""

import numpy as np

from administration.dependants.opening import check_survivors
from administration.imports.keys import knowing_members, known_keys, with_ids_as_registered
from file_formats.reading.bad_rows import with_every_bad_row
from file_formats.reading.kinds.administration.records import FileRecords, read_records
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.unused_options import note_unused_options
from ledger.books import Books
from ledger.errors import Refusal
from ledger.register import register
from ledger.rows import Rows, take
from policies.rule import Rule
from valuation.scheme.stored import file_settings


def read_balances(
    books: Books, rule: Rule, source: Source | None, options: FileOptions | None
) -> Rows:
    """The rule's opening columns for every member, in key order. Without a file, all are zero."""
    if source is None:
        return _zeros(books, rule)
    settings = file_settings(books, options, "balances")
    source = knowing_members(books, source)

    def attempt(left_out: np.ndarray) -> Rows:
        records = read_records(source, "balances", books.currency, *settings, left_out)
        records = with_ids_as_registered(books, records)
        return _by_member(books, rule, records)

    balances = with_every_bad_row(attempt)
    note_unused_options(options, source)
    return balances


def _zeros(books: Books, rule: Rule) -> Rows:
    return {name: np.zeros(books.member_count, np.int64) for name in rule.opening_columns}


def _by_member(books: Books, rule: Rule, records: FileRecords) -> Rows:
    table = records.table
    details = register(books)
    keys = known_keys(books, records, details)
    table.require(np.bincount(keys)[keys] == 1, "member_id", "member {} stands in several rows.")
    _require_columns(rule, records)

    balances = _zeros(books, rule)
    for name in balances.keys() & records.columns.keys():
        balances[name][keys - 1] = records.columns[name]
    by_row = take(balances, keys - 1)
    has_joined = details.joined[keys - 1] < books.calendar.first_day(books.first_year)
    check_survivors(books, records, details, keys, balances)
    has_joined |= details.is_dependant[keys - 1]
    has_nothing = sum(by_row.values()) == 0
    cause = "member {} has a balance, but joins after the opening."
    table.require(has_joined | has_nothing, "member_id", cause)
    if contradiction := rule.contradictions(by_row):
        rows, words = contradiction
        table.require(~rows, "member_id", f"member {{}} {words}")
    return balances


def _require_columns(rule: Rule, records: FileRecords) -> None:
    """The file has what the rule needs, and no figure that the rule would drop."""
    table, columns = records.table, records.columns
    missing = [name for name in rule.needed_opening_columns if name not in columns]
    if not missing and columns.keys().isdisjoint(rule.opening_columns):
        missing = list(rule.opening_columns)
    if missing:
        cause = f"{rule.kind} needs the column {', '.join(missing)}"
        raise Refusal("bad-file", f"{table.place}: {cause}.")
    for name in sorted(columns.keys() - {"member_id", *rule.opening_columns}):
        cause = f"{rule.kind} has no use for {name}, so {{}} would be lost."
        table.require(columns[name] == 0, name, cause)
