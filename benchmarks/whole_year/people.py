"""The made-up people of a running scheme, and the files that tell the books about them.

Joiners replace those who stop paying, and about as many die as retire. So every month brings much
the same work, however old the scheme is.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from benchmarks.schemes import sample_iban

RETIREMENT_AGE = 65
_WITH_PARTNER = 0.4
_EMPLOYERS = 20
# Each month, as shares of the members at the start.
_EXITS = {"leave": 0.0005, "transfer": 0.0002, "retire": 0.0002, "die": 0.0001}
_PENSIONERS_DYING = 0.001
_DEATHS_TOLD_LATE = 0.0003
_SURVIVORS_DYING = 0.0003
_TRANSFERS_IN = 0.0002


class Stage(IntEnum):
    PAYING = 0
    LEFT = 1
    RETIRED = 2
    GONE = 3  # dead, or transferred


class Partner(IntEnum):
    NONE = 0
    LIVING = 1
    SURVIVOR = 2


@dataclass(frozen=True)
class Month:
    """One month's files, by the word that `cdc import` takes, in the order of importing."""

    files: dict[str, pd.DataFrame]
    contributed: int  # cents
    transferred_in: int


class People:
    """A member's number is their place in each array. Their partner has the same number."""

    def __init__(self, count: int, start: np.datetime64) -> None:
        self._random = np.random.default_rng(count)
        self._size, self._start = count, start
        self.ids = np.zeros(0, object)
        self._born = np.zeros(0, "datetime64[M]")
        self._monthly_pay = np.zeros(0, np.int64)  # whole units
        self.stage = np.zeros(0, np.int64)
        self.partner = np.zeros(0, np.int64)
        founders = self._add(count, start, oldest=80)
        self.stage[self._age(start - 1) >= RETIREMENT_AGE] = Stage.RETIRED
        self._paying = int((self.stage == Stage.PAYING).sum())
        self.first_files = {
            "members": self._members(founders, self._born + 21 * 12),
            "dependants": self._partners(founders),
            "payees": _accounts(self.ids[self.stage == Stage.RETIRED], "member"),
        }
        # Whole units a year, and a whole number of them each month.
        self.opening_pension = 12 * (self._age(start) - 20) * self._random.integers(15, 40, count)

    def live(self, month: np.datetime64) -> Month:
        """Let a month pass."""
        had_survivor = self.partner == Partner.SURVIVOR
        deaths = self._deaths_in_payment(month)
        exits = self._exits(month)
        events = pd.concat([*deaths, *(self._events(exits[kind], month, kind) for kind in exits)])
        of_age = np.flatnonzero((self.stage < Stage.RETIRED) & (self._age(month) >= RETIREMENT_AGE))
        self.stage[of_age] = Stage.RETIRED
        payees = [
            _accounts(self.ids[np.union1d(of_age, exits["retire"])], "member"),
            _accounts("P" + self.ids[(self.partner == Partner.SURVIVOR) & ~had_survivor], "member"),
            _accounts(self.ids[exits["transfer"]], "scheme"),
            _accounts(events.member_id[events.event == "die"].to_numpy(), "estate"),
        ]
        bringing = self._some(_TRANSFERS_IN, self.stage == Stage.PAYING)
        brought = self._random.integers(1000, 50_000, len(bringing))
        vacancies = self._paying - int((self.stage == Stage.PAYING).sum())
        joiners = self._add(vacancies, month, oldest=29)
        paying = np.flatnonzero(self.stage == Stage.PAYING)
        pay = self._monthly_pay[paying]
        files = {
            "members": self._members(joiners, np.full(len(joiners), month)),
            "contributions": pd.DataFrame(
                {
                    "member_id": self.ids[paying],
                    "date": f"{month}-25",
                    "salary": pay,
                    "employee": pay // 20,
                    "employer": pay // 10,
                }
            ),
            "dependants": self._partners(joiners),
            "events": events,
            "payees": pd.concat(payees),
            "transfers": pd.DataFrame(
                {"member_id": self.ids[bringing], "date": f"{month}-10", "amount": brought}
            ),
        }
        return Month(files, 100 * int((pay // 20 + pay // 10).sum()), 100 * int(brought.sum()))

    def _deaths_in_payment(self, month: np.datetime64) -> list[pd.DataFrame]:
        """Some are told a month late, which in January restates a closed year."""
        survivors = self._some(_SURVIVORS_DYING, self.partner == Partner.SURVIVOR, at_most=0.01)
        self.partner[survivors] = Partner.NONE
        events = [self._events(survivors, month, "die", prefix="P")]
        for share, when in ((_PENSIONERS_DYING, month), (_DEATHS_TOLD_LATE, month - 1)):
            drawing = (self.stage == Stage.RETIRED) & (self._age(when) > RETIREMENT_AGE)
            dead = self._some(share, drawing & (when >= self._start))
            self._die(dead)
            events.append(self._events(dead, when, "die"))
        return events

    def _exits(self, month: np.datetime64) -> dict[str, np.ndarray]:
        age, exits = self._age(month), {}
        able = (self.stage == Stage.PAYING) & (age >= 55) & (age < RETIREMENT_AGE - 1)
        for event, share in _EXITS.items():
            exits[event] = self._some(share, able)
            able[exits[event]] = False
        self.stage[exits["leave"]] = Stage.LEFT
        self.stage[exits["retire"]] = Stage.RETIRED
        self.stage[exits["transfer"]] = Stage.GONE
        self._die(exits["die"])
        return exits

    def _die(self, who: np.ndarray) -> None:
        self.stage[who] = Stage.GONE
        self.partner[who[self.partner[who] == Partner.LIVING]] = Partner.SURVIVOR

    def _some(self, share: float, able: np.ndarray, at_most: float = 1) -> np.ndarray:
        """`share` is of the members at the start, and `at_most` of those who are able."""
        places = np.flatnonzero(able)
        count = np.ceil(min(share * self._size, at_most * len(places)))
        return np.sort(self._random.choice(places, int(count), replace=False))

    def _age(self, month: np.datetime64) -> np.ndarray:
        """At the month's end."""
        return (month - self._born).astype(np.int64) // 12

    def _add(self, count: int, month: np.datetime64, oldest: int) -> np.ndarray:
        new = len(self.ids) + np.arange(count)
        self.ids = np.append(self.ids, np.array([f"{number:07}" for number in new], object))
        self._born = np.append(
            self._born, month - self._random.integers(22 * 12, oldest * 12, count)
        )
        self._monthly_pay = np.append(self._monthly_pay, self._random.integers(2000, 6000, count))
        self.stage = np.append(self.stage, np.full(count, Stage.PAYING))
        self.partner = np.append(self.partner, self._random.random(count) < _WITH_PARTNER)
        return new

    def _members(self, who: np.ndarray, joined: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "member_id": self.ids[who],
                "name": "Sample Member " + self.ids[who],
                "birth_date": self._born[who].astype("datetime64[D]") + who % 28,
                "join_date": joined.astype("datetime64[D]"),
                "sex": np.where(who % 2, "F", "M"),
                "salary": 12 * self._monthly_pay[who],
                "employer": [f"Sample Employer {number}" for number in who % _EMPLOYERS],
            }
        )

    def _partners(self, who: np.ndarray) -> pd.DataFrame:
        who = who[self.partner[who] == Partner.LIVING]
        return pd.DataFrame(
            {
                "member_id": self.ids[who],
                "dependant_id": "P" + self.ids[who],
                "name": "Sample Partner " + self.ids[who],
                "birth_date": self._born[who].astype("datetime64[D]") + who % 2000 - 1000,
                "sex": np.where(who % 2, "M", "F"),
            }
        )

    def _events(
        self, who: np.ndarray, month: np.datetime64, event: str, prefix: str = ""
    ) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "member_id": prefix + self.ids[who],
                "date": month.astype("datetime64[D]") + 1 + who % 20,
                "event": event,
                "cash_share": "0.25" if event == "retire" else "",
            }
        )


def _accounts(ids: np.ndarray, role: str) -> pd.DataFrame:
    ibans = [sample_iban(account_number(one)) for one in ids]
    return pd.DataFrame({"member_id": ids, "name": "Sample " + ids, "iban": ibans, "role": role})


def account_number(member_id: str) -> int:
    """A member's is their number. A partner's has a 1 before that."""
    return int(member_id.replace("P", "1"))
