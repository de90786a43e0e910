"""`[controls]`: what one person may not do alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum


class Control(StrEnum):
    """What `countersign` can name. The names are stored."""

    PAY = "pay"
    VALUE = "value"  # with `open`
    PAYEES = "payees"
    AMEND = "amend"
    ADJUST = "adjust"
    REFUND = "refund"
    RECOVER = "recover"
    CANCEL = "cancel"
    RETURNED = "returned"
    SUSPEND = "suspend"
    RESUME = "resume"
    REVERSE = "reverse"
    REOPEN = "reopen"
    SETTLE = "settle"
    MARK = "mark"


@dataclass(frozen=True)
class Controls:
    """The keys of the section, for commands that have no need to load the whole scheme."""

    countersign: Sequence[str] = ()
    most_days_ahead: int | None = None
    separate_logins: bool = False

    def weakened_by(self, new: "Controls") -> list[str]:
        """In words, each way in which `new` allows more."""
        ways = [
            f"{name} needs no second person any more"
            for name in dict.fromkeys(self.countersign)
            if name not in new.countersign
        ]
        if self.most_days_ahead is not None:
            if new.most_days_ahead is None:
                ways.append("most_days_ahead is dropped")
            elif new.most_days_ahead > self.most_days_ahead:
                ways.append(f"most_days_ahead rises to {new.most_days_ahead}")
        if self.separate_logins and not new.separate_logins:
            ways.append("one login may propose and approve")
        return ways
