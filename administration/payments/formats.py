"""The kinds of file that a payment run can write."""

from enum import StrEnum

from ledger.errors import Refusal, did_you_mean


class Format(StrEnum):
    """The names are part of the stored format."""

    CSV = "csv"
    SEPA = "sepa"
    PAYROLL = "payroll"

    @classmethod
    def named(cls, name: str) -> "Format":
        if name not in list(cls):
            advice = did_you_mean(name, list(map(str, cls)))
            raise Refusal("bad-argument", f"There is no format {name!r}. {advice}")
        return cls(name)
