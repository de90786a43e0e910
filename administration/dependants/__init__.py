"""Keeping the record of members' partners. `ledger/relations.py` says how it is stored."""
