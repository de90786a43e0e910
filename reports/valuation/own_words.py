"""The scheme's own words in a document, and the gaps where its regulations ask for some."""

import datetime as dt
import re
from dataclasses import replace

from administration.annotations.topics import CERTIFICATE, Topic, Words
from ledger.header import Header
from reports.rendering.document import Document, Passage
from reports.rendering.notation import long_date
from reports.settings.wording import in_a_sentence


def passages(words: Words, *topics: Topic, needed: bool = False) -> list[Passage]:
    """With `needed`, a gap shows even where no regulations ask for the words."""
    found = []
    for topic in topics:
        paragraph = words.asked_by(topic)
        if text := words.text(topic):
            header = words.supplied[topic.name].header
            # The other topics are published, or sent to members, and a login is not for them.
            by = f" by {header.actor}" if topic is CERTIFICATE else ""
            note = f"The scheme's own words, recorded on {recorded_on(header)}{by}."
            found.append(Passage(topic.title, re.split(r"\n\s*\n", text), note=note))
        elif paragraph or needed:
            gap = "Missing: the scheme has yet to supply this" + f" ({paragraph})" * bool(paragraph)
            found.append(Passage(topic.title, [f"{gap}."], is_missing=True))
    return found


def recorded_on(header: Header) -> str:
    return long_date(dt.date.fromisoformat(header.recorded_at[:10]))


def with_gaps_marked(document: Document) -> Document:
    """A warning at the top, so that nobody sends it out for whole."""
    gaps = [in_a_sentence(passage.title) for passage in document.passages if passage.is_missing]
    if not gaps:
        return document
    warning = f"This document is not complete. The scheme has yet to supply: {'; '.join(gaps)}."
    return replace(document, warnings=[warning, *document.warnings])
