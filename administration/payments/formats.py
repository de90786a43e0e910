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


def sepa_version_named(name: str | None, format: Format) -> str | None:
    """`09` or `03`, as a run stores it. None for any other kind of file."""
    if format is not Format.SEPA:
        if name is not None:
            raise Refusal(
                "bad-argument", f"A {format} file has no SEPA version. Add --format sepa."
            )
        return None
    version = "09" if name is None else str(name).removeprefix("pain.001.001").removeprefix(".")
    if version not in ("09", "03"):
        raise Refusal("bad-argument", f"There is no SEPA version {name!r}. Known: 09, 03.")
    return version
