"""What Typst makes once for all files of a run: their colour profile, and the logo.

So any picture that Typst can read is shown as it would show it, and is fit for PDF/A.
"""

import re
from dataclasses import dataclass

from reports.rendering.pdf.fonts import NotPlain

_REFERENCE = re.compile(rb"(\d+) 0 R\b")


@dataclass(frozen=True)
class Stationery:
    """The first objects of each file. They are numbered from 1."""

    objects: list[bytes]
    output_intent: int
    logo: int  # a form, which is empty if there is no logo
    logo_width: float
    logo_height: float


def stationery_of(pdf: bytes) -> Stationery:
    """From a PDF/A of one page, which is just as large as the logo on it."""
    objects = _objects(pdf)
    page = objects[_number_of(b"Page", objects) - 1]
    intent = _number_of(b"OutputIntent", objects)
    logo = int(_found(rb"/Contents (\d+) 0 R", page)[1])
    resources = _found(rb"/Resources \d+ 0 R", page)[0]
    size = _found(rb"/MediaBox ?\[0 0 ([\d.]+) ([\d.]+)\]", page)
    form = b"<</Type/XObject/Subtype/Form/BBox[0 0 %s %s]%s" % (size[1], size[2], resources)
    objects[logo - 1] = form + objects[logo - 1].removeprefix(b"<<")

    needed, waiting = set(), {intent, logo}
    while waiting:
        needed.add(number := waiting.pop())
        waiting |= set(map(int, _REFERENCE.findall(_before_stream(objects[number - 1])))) - needed
    kept = [body if number in needed else b"null" for number, body in enumerate(objects, 1)]
    return Stationery(kept, intent, logo, float(size[1]), float(size[2]))


def _objects(pdf: bytes) -> list[bytes]:
    """Each one's body, by the table at the file's end."""
    table = int(_found(rb"startxref\s+(\d+)\s+%%EOF\s*$", pdf[-100:])[1])
    entries = _found(
        rb"^xref\s+0 \d+\s+\d{10} 65535 f\s+((?:\d{10} 00000 n\s+)+)trailer", pdf[table:]
    )
    starts = [int(start) for start in entries[1].split()[::3]]
    ends = dict(zip(sorted(starts), [*sorted(starts)[1:], table], strict=True))
    whole = rb"(?s)^\d+ 0 obj\s(.*)\sendobj\s*$"
    return [_found(whole, pdf[start : ends[start]])[1] for start in starts]


def _number_of(kind: bytes, objects: list[bytes]) -> int:
    for number, body in enumerate(objects, 1):
        if re.search(rb"/Type ?/%s\b" % kind, _before_stream(body)):
            return number
    raise NotPlain


def _before_stream(body: bytes) -> bytes:
    return body.partition(b"\nstream")[0]


def _found(pattern: bytes, within: bytes) -> re.Match[bytes]:
    """A later Typst may arrange its files otherwise. It then sets every page itself."""
    if found := re.search(pattern, within):
        return found
    raise NotPlain
