"""Who stands behind a batch, beyond the name that its author gave.

A header's fields are pinned, so all this is stored in its `detail`, beside its facts.
"""

import getpass
import os
import sys
from dataclasses import dataclass

from sqlalchemy import Connection

from ledger.facts import Facts
from ledger.folding import folded
from ledger.header import Header
from ledger.records import optional
from ledger.text import storable, tidy


@dataclass(frozen=True, kw_only=True)
class Signature(Facts):
    """The first release stored none of it. The fields' names are stored."""

    login: str | None = optional()  # of the process that wrote the batch
    database_user: str | None = optional()  # on PostgreSQL
    # In an approval, in the batches that follow from it, and in a rejection:
    proposal: int | None = optional()
    proposed_by: str | None = optional()

    @property
    def logins(self) -> str:
        """In words. No two people who share these can be told apart."""
        on_the_server = f" as {self.database_user}" if self.database_user else ""
        return f"{self.login or ''}{on_the_server}"


def signature(opened: Connection, proposal: Header | None = None) -> Signature:
    """This process's, on a connection."""
    user = None
    if opened.dialect.name != "sqlite":
        # Unlike `current_user`, it stays the same after SET ROLE.
        user = opened.exec_driver_sql("SELECT session_user").scalar_one()
    return Signature(
        login=storable(_login()),
        database_user=user,
        proposal=proposal.id if proposal else None,
        proposed_by=proposal.actor if proposal else None,
    )


def _login() -> str:
    """As the system knows it. `getpass` would believe the environment, which anyone can set."""
    if sys.platform == "win32":
        try:
            return os.getlogin()  # only there does it go by the process, and not by its terminal
        except OSError:
            return "unknown"
    try:
        import pwd

        return pwd.getpwuid(os.getuid()).pw_name
    except (KeyError, ImportError):  # a container often has no name for its user
        return f"uid {os.getuid()}"


def author(by: str | None) -> str:
    """The name to record: the one given, or else the environment's."""
    try:
        return by or os.environ.get("CDC_USER") or getpass.getuser()
    except (KeyError, OSError, ImportError):  # the last on Windows, without a USERNAME
        return "unknown"


def bare_name(name: str) -> str:
    """Without case, accents, spaces and punctuation, none of which make another person."""
    return "".join(filter(str.isalnum, folded(tidy(name))))
