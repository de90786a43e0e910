"""Telling the administrator whose page is not the usual one, or was not written at all."""

from collections import defaultdict

from ledger.errors import first_few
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
        return [
            f"{remark}: {first_few(ids, _MOST_NAMED)}." for remark, ids in self._members.items()
        ]


def language_warnings(scheme: Scheme) -> list[str]:
    if not (keys := untranslated(scheme)):
        return []
    return [
        f"{scheme.rule.kind} has no text in {scheme.settings.statements.language} for these keys, "
        "so they are in English. Give them under [statements.wording]: "
        f"{first_few(keys, _MOST_NAMED)}."
    ]
