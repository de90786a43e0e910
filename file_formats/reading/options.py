"""What a user can say about a file, where the file does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal, get_args

from ledger.errors import Refusal

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first"]
DateDigits = Literal["ddmmyy", "mmddyy", "yymmdd", "yyyymm", "day-number"]
Voluntary = Literal["separate", "in-employee"]
Sacrifice = Literal["separate", "in-employee", "in-employer"]
AmountsIn = Literal["units", "cents"]
HiddenRows = Literal["read", "skip"]
RateUnit = Literal["decimal", "percent", "per-mille", "per-10000", "per-100000"]
Compounding = Literal["yearly", "half-yearly", "continuous"]
TableClosing = Literal["next-age", "extend"]
Projected = Literal["calendar-year", "birth-year"]
FallWritten = Literal["positive", "negative", "factor"]
MaturityUnit = Literal["years", "months"]
Quotes = Literal["spot", "par"]
Series = Literal["levels", "returns"]

NO_EVENT = "none"
OTHER_REASONS = "*"  # for leaving: all unknown words that speak of no death or retirement
_MEANINGS = ("leave", "retire", "transfer", "die", "defer", NO_EVENT)

_CHOICES = {
    "decimal": get_args(DecimalMark),
    "date_order": get_args(DateOrder),
    "date_digits": get_args(DateDigits),
    "voluntary": get_args(Voluntary),
    "sacrifice": get_args(Sacrifice),
    "amounts_in": get_args(AmountsIn),
    "hidden_rows": get_args(HiddenRows),
    "rates": get_args(RateUnit),
    "compounding": get_args(Compounding),
    "closing": get_args(TableClosing),
    "projected": get_args(Projected),
    "fall": get_args(FallWritten),
    "maturities": get_args(MaturityUnit),
    "quotes": get_args(Quotes),
    "series": get_args(Series),
}


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """How to read a file. Whatever is left out is found from the file, or asked for."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    two_digit_years_from: int | None = None  # 1940 reads 40 as 1940 and 39 as 2039
    rates: RateUnit | None = None
    compounding: Compounding | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name: the file's header
    ignore: Sequence[str] = ()  # headers. Here and in `columns`, a letter or number will do too
    no_header: bool = False
    hidden_rows: HiddenRows | None = None
    amounts_in: AmountsIn | None = None  # whether 12500 is that many pounds, or 125.00
    voluntary: Voluntary | None = None  # whether another column holds these amounts too
    sacrifice: Sacrifice | None = None  # likewise
    leaving_reasons: Mapping[str, str] = field(default_factory=dict)  # the file's words: the event
    date_digits: DateDigits | None = None  # what a date of five or six digits is
    table: str | None = None  # of several in a file, by its number or name
    select_age: int | None = None  # the age at selection, for a table with select rates
    closing: TableClosing | None = None  # of a life table that ends below q = 1
    projected: Projected | None = None  # use all years of a life table, which are of this kind
    fall: FallWritten | None = None  # how an improvement scale writes a fall in q
    maturities: MaturityUnit | None = None  # of a curve, where they are bare numbers
    quotes: Quotes | None = None  # what a curve's rates are
    accept_curve_date: bool | None = None  # a curve of another day than the year's end is meant
    series: Series | None = None  # what a history holds for equity and bonds
    # Which one to take, of several in a publisher's file:
    year: int | None = None
    sex: str | None = None
    country: str | None = None
    date: str | None = None  # or that of all rows, in an administrator's file that has none

    def __post_init__(self) -> None:
        # One header may be given by itself, and must not be taken for its letters.
        ignored = [self.ignore] if isinstance(self.ignore, str) else self.ignore
        object.__setattr__(self, "ignore", tuple(map(str, ignored)))
        for text, event in self.leaving_reasons.items():
            if event not in _MEANINGS:
                cause = f"The reason {text!r} must mean one of {', '.join(_MEANINGS)}."
                raise Refusal("bad-argument", cause)
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise Refusal("bad-argument", f"{name} must be {' or '.join(choices)}.")

    def names(self) -> list[str]:
        """Of the options that are set."""
        unset = FileOptions()
        names = [option.name for option in fields(self)]
        return [name for name in names if getattr(self, name) != getattr(unset, name)]

    def over(self, stored: "FileOptions") -> "FileOptions":
        """These options, with the gaps filled from a scheme's stored ones."""
        filled = replace(stored, **{name: getattr(self, name) for name in self.names()})
        reasons = {**stored.leaving_reasons, **self.leaving_reasons}
        filled = replace(filled, leaving_reasons=reasons)
        columns = {**stored.columns, **self.columns}
        return replace(filled, columns=columns, ignore=(*stored.ignore, *self.ignore))


def flag_of(name: str) -> str:
    """An option as the command line spells it."""
    singular = name.removesuffix("s") if name in ("columns", "leaving_reasons") else name
    return "--" + singular.replace("_", "-")


def how_to_set(name: str, example: str) -> str:
    """The two ways to give an option, for a message."""
    return f"Give {flag_of(name)} {example}, or set {name} in the scheme file."
