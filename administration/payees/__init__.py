"""Changing to whom a member's money goes: new versions, undoing them, and erasing old ones."""
