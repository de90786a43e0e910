"""A member's status after a valuation, and the events that change it."""

from enum import IntEnum, StrEnum

import numpy as np


class Status(IntEnum):
    """The numbers are part of the stored format. Their order means nothing."""

    PENDING = 0  # registered, but has not joined yet
    ACTIVE = 1
    DEFERRED = 2
    RETIRED = 3  # draws a pension from the scheme
    LEFT = 4
    TRANSFERRED = 5
    DEAD = 6
    RETIRED_OUT = 7  # has retired, and has been paid all that the scheme held for them


class Event(StrEnum):
    """Events of one day take effect in this order. The names are part of the stored format."""

    LEAVE = "leave"
    RETIRE = "retire"
    TRANSFER = "transfer"
    REJOIN = "rejoin"
    # A partner's pension starts. It follows from a member's death, so nobody reports it.
    SURVIVE = "survive"
    DIE = "die"
    DEFER = "defer"  # a choice not to retire on the birthday, which changes no status

    @property
    def same_day_rank(self) -> int:
        return _SAME_DAY_RANKS[self]


_SAME_DAY_RANKS = {event: rank for rank, event in enumerate(Event)}
IN_SCHEME = (Status.ACTIVE, Status.DEFERRED, Status.RETIRED)
GONE = (Status.LEFT, Status.TRANSFERRED, Status.DEAD, Status.RETIRED_OUT)

_NAMES = {status: status.name.lower() for status in Status} | {Status.RETIRED_OUT: "retired"}
_OF_DEPENDANTS = _NAMES | {Status.PENDING: "dependant", Status.RETIRED: "survivor"}


def status_names(statuses: np.ndarray, is_dependant: np.ndarray | bool = False) -> np.ndarray:
    """As users read them."""
    names = [[table[status] for status in Status] for table in (_NAMES, _OF_DEPENDANTS)]
    return np.array(names, object)[np.asarray(is_dependant, np.int64), statuses]


def is_any(statuses: np.ndarray, *wanted: Status) -> np.ndarray:
    """Who has one of some statuses."""
    return np.array([status in wanted for status in Status])[statuses]


def in_scheme(statuses: np.ndarray) -> np.ndarray:
    """Whom the scheme holds rights for."""
    return is_any(statuses, *IN_SCHEME)


def has_gone(statuses: np.ndarray) -> np.ndarray:
    """Who was a member, and is one no longer."""
    return is_any(statuses, *GONE)
