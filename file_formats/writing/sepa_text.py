"""Any text in the few Latin characters that every bank in SEPA passes on."""

import re

from anyascii import anyascii

_NOT_ALLOWED = re.compile(r"[^A-Za-z0-9/?:().,'+ -]")
# Spaces and slashes, doubled or at either end. Banks refuse such slashes in a reference.
_UNTIDY = re.compile(r"(?<= ) +|(?<=/)/+|^[ /]+|[ /]+$")
_LOOKALIKES = dict(zip('&<>[]{}"`_~=\\|;', "+()()()''---//,", strict=True))
_UNKNOWN = "."  # as in the European Payments Council's conversion table


def sepa_text(text: str, most: int) -> str:
    """At most so many characters, and at least one. None of them needs escaping in XML."""
    if _NOT_ALLOWED.search(text):
        text = _NOT_ALLOWED.sub(lambda found: _LOOKALIKES.get(found[0], _UNKNOWN), anyascii(text))
    if "  " in text or "/" in text:
        text = _UNTIDY.sub("", text)
    return text.strip()[:most].rstrip(" /") or _UNKNOWN
