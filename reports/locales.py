"""Numbers and dates as a scheme's members write them."""

import datetime as dt
from decimal import Decimal
from functools import cache

from babel import Locale, dates, numbers

from ledger.money import Currency


class Formats:
    """Babel is asked once how the locale shapes a number: asking for each one takes ten times as
    long.
    """

    def __init__(self, locale: str, currency: Currency) -> None:
        self.locale, self._currency = Locale.parse(locale), currency
        marks = (numbers.get_group_symbol(self.locale), numbers.get_decimal_symbol(self.locale))
        self._marks = str.maketrans(dict(zip(",.", marks, strict=True)))
        self._in_threes = self.locale.currency_formats["standard"].grouping == (3, 3)
        one = self._digits(Decimal(1), currency.decimals)
        self._around = [
            numbers.format_currency(sign, currency.code, locale=self.locale).split(one)
            for sign in (1, -1)
        ]
        self.date = cache(self._date)

    def _digits(self, amount: Decimal, decimals: int) -> str:
        if self._in_threes:
            return f"{amount:,.{decimals}f}".translate(self._marks)
        return numbers.format_decimal(
            round(amount, decimals), f"#,##,##0.{'0' * decimals}".rstrip("."), self.locale
        )

    def money(self, amount: Decimal, *, whole: bool = False, signed: bool = False) -> str:
        digits = self._digits(abs(amount), 0 if whole else self._currency.decimals)
        return ("+" if signed and amount > 0 else "") + digits.join(
            self._around[amount < 0]
        ).replace("-", "−")

    def percent(self, rate: float, decimals: int = 1, *, signed: bool = False) -> str:
        digits = f"{abs(rate) * 100:,.{decimals}f}"
        sign = "" if not digits.strip("0.") else "−" if rate < 0 else "+" * signed
        pattern = self.locale.percent_formats[None]
        return f"{sign}{pattern.prefix[0]}{digits.translate(self._marks)}{pattern.suffix[0]}"

    def number(self, value: float) -> str:
        return f"{value:g}".translate(self._marks)

    def _date(self, date: dt.date) -> str:
        return dates.format_date(date, "long", self.locale)
