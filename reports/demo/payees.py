"""The made-up bank accounts of the demo. All are at the bank SMPL, or the sort code 00-00-01."""

import itertools

from ledger.status import Event
from reports.demo.sample import Lines

_COLUMNS = ("member_id", "name", "role")


def sample_iban(number: int) -> str:
    """In the Dutch form, with the check digits of ISO 13616."""
    account = f"SMPL{number:010}"
    digits = "".join(str(int(sign, 36)) for sign in f"{account}NL00")
    return f"NL{98 - int(digits) % 97:02}{account}"


class SamplePayees:
    """Writes the files of payees, and gives each an account of their own."""

    def __init__(self, *, with_ibans: bool) -> None:
        self._with_ibans = with_ibans
        self._numbers = itertools.count(1)

    def file(self, newcomers: dict[str, str], events: Lines) -> Lines:
        """For people who are new, as names by ID, and for where these events send money."""
        payees = [(id, name, "member") for id, name in newcomers.items()]
        for id, _, event, _ in events[1:]:
            if event is Event.DIE:
                payees.append((str(id), f"Sample Estate of {id}", "estate"))
            elif event is Event.TRANSFER:
                payees.append((str(id), "Sample Receiving Scheme", "scheme"))
        account = ("iban",) if self._with_ibans else ("sort_code", "account_number")
        return [(*_COLUMNS, *account), *((*payee, *self._account()) for payee in payees)]

    def _account(self) -> tuple[str, ...]:
        number = next(self._numbers)
        return (sample_iban(number),) if self._with_ibans else ("00-00-01", f"{number:08}")
