"""Numbers and dates as a scheme's members write them."""

import datetime as dt
import re
from decimal import Decimal
from functools import cache

from babel import Locale, dates, numbers

from ledger.money import Currency

# The number 1 with however many decimals Babel gives a currency. Its releases disagree on that.
_ONE = re.compile(r"1(?:\D0+)?")


class LocaleFormats:
    """Writes money, rates, numbers and dates for one locale and currency.

    Babel is asked once how the locale shapes a number: asking for each one takes ten times as long.
    """

    def __init__(self, locale: str, currency: Currency) -> None:
        self.locale = Locale.parse(locale)
        self._currency = currency
        group_mark = numbers.get_group_symbol(self.locale)
        decimal_mark = numbers.get_decimal_symbol(self.locale)
        self._marks = str.maketrans({",": group_mark, ".": decimal_mark})
        self._grouping = self.locale.currency_formats["standard"].grouping
        self._around_positive = self._around(1)
        self._around_negative = self._around(-1)
        # The plus stands where the locale puts the minus.
        self._around_plus = [part.replace("−", "+") for part in self._around_negative]
        self.date = cache(self._date)

    def _around(self, one: int) -> list[str]:
        """What stands before and after the digits: the currency's symbol, and any sign."""
        sample = numbers.format_currency(one, self._currency.code, locale=self.locale)
        return _ONE.split(sample.replace("-", "−"), maxsplit=1)

    def _digits(self, amount: Decimal, decimals: int) -> str:
        if self._grouping == (3, 3):
            return f"{amount:,.{decimals}f}".translate(self._marks)
        # India, for one, has a last group of three digits and groups of two before it.
        whole, point, fraction = f"{amount:.{decimals}f}".partition(".")
        size, further_size = self._grouping
        groups = []
        while whole:
            groups.append(whole[-size:])
            whole = whole[:-size]
            size = further_size
        return (",".join(reversed(groups)) + point + fraction).translate(self._marks)

    def money(self, amount: Decimal, *, whole: bool = False, signed: bool = False) -> str:
        """An amount with the decimals of the books, or with none if `whole`."""
        digits = self._digits(abs(amount), 0 if whole else self._currency.decimals)
        before, after = self._around_negative if amount < 0 else self._around_positive
        if signed and amount > 0:
            before, after = self._around_plus
        return f"{before}{digits}{after}"

    def percent(self, rate: float, decimals: int = 1, *, signed: bool = False) -> str:
        """A rate as a percentage. One that rounds to zero has no sign."""
        digits = f"{abs(rate) * 100:,.{decimals}f}"
        if not digits.strip("0."):
            sign = ""
        elif rate < 0:
            sign = "−"
        else:
            sign = "+" if signed else ""
        pattern = self.locale.percent_formats[None]
        return f"{sign}{pattern.prefix[0]}{digits.translate(self._marks)}{pattern.suffix[0]}"

    def rate(self, rate: float, *, signed: bool = False) -> str:
        """One that came about: to one decimal, or to two if it would otherwise show as nothing."""
        is_small = round(rate, 3) == 0 and round(rate, 4) != 0
        return self.percent(rate, 2 if is_small else 1, signed=signed)

    def set_rate(self, rate: float, fewest_decimals: int = 1) -> str:
        """One that somebody chose: with the decimals that it has, up to two."""
        decimals = len(f"{rate * 100:.2f}".rstrip("0").partition(".")[2])
        return self.percent(rate, max(decimals, fewest_decimals))

    def number(self, value: float) -> str:
        """Any other number, to six digits."""
        return f"{value:g}".translate(self._marks)

    def decimal(self, value: float, decimals: int) -> str:
        """A positive number, to so many decimals."""
        return self._digits(Decimal(value), decimals)

    def _date(self, date: dt.date) -> str:
        return dates.format_date(date, "long", self.locale)
