"""Telling the administrator whose page is not the usual one, or was not written at all."""

from collections import defaultdict

from valuation.scheme.model import Scheme
from valuation.scheme.wording import untranslated

UNDONE = (
    "The valuation counted a transfer, a payout or a new pension that no longer stands, so no page "
    "is written for"
)
_MOST_NAMED = 10


class Exceptions:
    """Members by what is to be said of them."""

    def __init__(self) -> None:
        self._members: dict[str, list[str]] = defaultdict(list)

    def add(self, remark: str, member_id: str) -> None:
        self._members[remark].append(member_id)

    def warnings(self) -> list[str]:
        return [f"{remark}: {_named(ids)}." for remark, ids in self._members.items()]


def _named(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def language_warnings(scheme: Scheme) -> list[str]:
    if not (keys := untranslated(scheme)):
        return []
    return [
        f"{scheme.rule.kind} has no text in {scheme.settings.statements.language} for these keys, "
        f"so they are in English. Give them under [statements.wording]: {_named(keys)}."
    ]
