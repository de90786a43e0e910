"""The file that a person gets who asks what is held on them."""

import json

from administration.lookups.personal_data import personal_data
from administration.receipts import Receipt
from ledger.files import FilePath, write_file
from ledger.locations import Database
from reports.rendering.plain import as_dict

_OF_OTHERS = (
    "It also names other people, such as partners or nominees, and may give their accounts. Decide "
    "whether to pass those on."
)


def export_member(db: Database, member: str, out: FilePath) -> Receipt:
    """Write all that is held on one person, unmasked, as JSON that only its owner can read."""
    held = personal_data(db, member)
    text = json.dumps(as_dict(held), indent=2, ensure_ascii=False, allow_nan=False)
    path = write_file(out, text + "\n")
    roles = {row["role"] for row in held.tables.get("payee_details", ())}
    names_others = bool(roles - {"member"}) or "relations" in held.tables
    summary = f"Wrote all that is held on {member} to {path}, with nothing masked."
    rows = sum(map(len, held.tables.values()))
    return Receipt(None, summary, rows, warnings=[_OF_OTHERS] * names_others)
