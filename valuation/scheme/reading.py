"""Reading a scheme file and the files that it names."""

import re
import tomllib
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

from file_formats.reading.grids.decoding import text_of
from file_formats.reading.source import Source, load_source
from ledger.account_numbers import SEPA_COUNTRIES, electronic, iban_faults, is_bic
from ledger.errors import Refusal
from ledger.files import FilePath
from policies.regulations import Trial
from valuation.scheme.checking import checked
from valuation.scheme.model import Scheme
from valuation.scheme.settings import BankSettings
from valuation.scheme.tables import Tables, read_tables


def read_scheme(path: FilePath) -> Scheme:
    """The files that it names are looked for beside it."""

    def beside(name: str) -> Source:
        folder = Path(path).parent
        if not (folder / name).exists():
            name = name.replace("\\", "/")  # as written on Windows
        return load_source(folder / name)

    return scheme_in(load_source(path), beside)


def scheme_in(source: Source, load: Callable[[str], Source]) -> Scheme:
    """`load` gets the files that it names."""
    text = text_of(source)
    try:
        written = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = _pasted_character(text, str(error))
        raise Refusal("bad-scheme", f"{source.name} is not valid TOML: {error}.{hint}") from None
    return assembled(source.name, written, {source.name: source}, load)


def _pasted_character(text: str, error: str) -> str:
    """Names a character from a word processor at the error's place, as it looks like a good one."""
    place = re.search(r"line (\d+), column (\d+)", error)
    if not place:
        return ""
    line, column = map(int, place.groups())
    found = text.split("\n")[line - 1][column - 1 : column]
    return "" if found.isascii() else f" A {unicodedata.name(found, 'sign').lower()} stands there."


def assembled(
    name: str,
    written: dict[str, Any],
    files: dict[str, Source],
    load: Callable[[str], Source],
    tables: Tables | None = None,
    trial: Trial | None = None,
) -> Scheme:
    """Check the keys, and add to `files` those that they name and that are not there yet."""
    settings, rule = checked(name, written, text_of(files[name]) if name in files else "", trial)
    _require_locale(name, settings.statements.locale)
    if settings.bank:
        _require_account(name, settings.bank)

    def source(file: str) -> Source:
        if file not in files:
            files[file] = load(file)
        return files[file]

    for file in (settings.statements.logo, settings.market.file, *settings.market.history):
        if file:
            source(file)
    scheme = Scheme(name, written, settings, rule, tables or read_tables(settings, source), files)
    if rule.needs_mortality and scheme.mortality.last_age < settings.retirement_age:
        raise Refusal("bad-scheme", f"{name}: the mortality table ends before the retirement age.")
    return scheme


def _require_account(name: str, bank: BankSettings) -> None:
    """Not asked of a stored scheme: its books must open whatever a later library makes of it."""
    iban = electronic(bank.iban)
    if fault := iban_faults([iban])[0]:
        raise Refusal("bad-scheme", f"{name}: bank.iban is no IBAN: {fault}.")
    if iban[:2] not in SEPA_COUNTRIES:
        raise Refusal("bad-scheme", f"{name}: bank.iban: {iban[:2]} is not a country of SEPA.")
    if bank.bic is not None and not is_bic(electronic(bank.bic)):
        cause = f"{bank.bic!r} is no BIC, which has 8 or 11 characters like COBADEFFXXX"
        raise Refusal("bad-scheme", f"{name}: bank.bic: {cause}.")


def _require_locale(name: str, locale: str) -> None:
    """Not asked of a stored scheme: its books must open even if Babel drops their locale."""
    from babel import localedata

    if not localedata.exists(locale):
        cause = f"{locale!r} is not a locale, as en_GB, nl_NL and de_DE are"
        raise Refusal("bad-scheme", f"{name}: statements.locale: {cause}.")
