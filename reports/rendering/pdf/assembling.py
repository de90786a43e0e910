"""Putting sheets of marks into a file: tagged PDF/A-2b, with bookmarks and its fonts embedded."""

import datetime as dt
import hashlib
import html
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from reports.rendering.pdf.blocks import Mark, Placed
from reports.rendering.pdf.fonts import LIGATURES, Font, NotPlain, dejavu
from reports.rendering.pdf.stationery import Stationery

LOGO = Mark("/Logo Do", "Figure")  # its origin is its lower left corner

_START = b"%PDF-1.7\n%\x80\x80\x80\x80\n"
# Every file has these, so that most can share their fonts.
_USUAL = "".join([*map(chr, range(0x20, 0x7F)), *LIGATURES.values(), "\u00a0·−€£"])
_UNUSUAL = re.compile(f"[^{re.escape(_USUAL)}]")
_LETTERS_OF = {ligature: letters for letters, ligature in LIGATURES.items()}
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_SUBSETS_KEPT = 256
_MOST_IN_A_CMAP_SECTION = 100
_ABOVE_A_HEADING = 18  # points from its baseline, where its bookmark leads
_METADATA = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/"
 xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/">
<dc:title><rdf:Alt><rdf:li xml:lang="x-default">{title}</rdf:li></rdf:Alt></dc:title>
<dc:language><rdf:Bag><rdf:li>{language}</rdf:li></rdf:Bag></dc:language>
<dc:format>application/pdf</dc:format>
<xmp:CreateDate>{date}T00:00:00Z</xmp:CreateDate>
<xmp:ModifyDate>{date}T00:00:00Z</xmp:ModifyDate>
<pdfaid:part>2</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>
</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="r"?>"""
_TO_UNICODE = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <FFFF> endcodespacerange
{sections}endcmap CMapName currentdict /CMap defineresource pop end end"""


class Document(NamedTuple):
    """All that goes into one file."""

    title: str
    language: str
    date: dt.date
    width: float
    height: float
    sheets: Sequence[Sequence[Placed]]


@dataclass
class _Element:
    """A paragraph, heading or picture, for those who have the file read to them."""

    number: int  # of its object
    mark: Mark  # its first
    sheet: int  # the object's number of the one on which it begins
    y: float  # up from the foot of that
    text: str
    parts: str = ""  # where its marks are


def assembled(document: Document, stationery: Stationery) -> bytes:
    """The same document always gives the same bytes."""
    if _NOT_IN_XML.search(document.title):
        raise NotPlain
    return _File(document, stationery).content()


class _File:
    """Its objects are numbered from 1. A number can be taken before its object is known."""

    def __init__(self, document: Document, stationery: Stationery) -> None:
        self._document = document
        self._stationery = stationery
        self._objects = list(stationery.objects)
        self._elements: list[_Element] = []

    def _add(self, body: str | bytes = b"") -> int:
        self._objects.append(body.encode() if isinstance(body, str) else body)
        return len(self._objects)

    def _set(self, number: int, body: str) -> None:
        self._objects[number - 1] = body.encode()

    def content(self) -> bytes:
        document = self._document
        title, date = _string(document.title), f"(D:{document.date:%Y%m%d}000000Z)"
        info = self._add(f"<</Title{title}/CreationDate{date}/ModDate{date}>>")
        catalogue = self._catalogue()
        parts = [b"%d 0 obj\n%s\nendobj\n" % one for one in enumerate(self._objects, 1)]
        *starts, table = accumulate(map(len, parts), initial=len(_START))
        own = hashlib.sha256(b"".join(parts[len(self._stationery.objects) :])).hexdigest()[:32]
        entries = "".join([f"{start:010} 00000 n \n" for start in starts])
        end = (
            f"xref\n0 {len(parts) + 1}\n0000000000 65535 f \n{entries}trailer\n"
            f"<</Size {len(parts) + 1}/Root {catalogue} 0 R/Info {info} 0 R/ID[<{own}><{own}>]>>\n"
            f"startxref\n{table}\n%%EOF\n"
        )
        return b"".join([_START, *parts, end.encode()])

    def _catalogue(self) -> int:
        document = self._document
        tree, resources = self._add(), self._resources()
        sheets, owners = [], []
        for place, marks in enumerate(document.sheets):
            sheets.append(sheet := self._add())
            operators, elements = self._drawn(marks, sheet)
            owners.append(f"{place}[{_references(elements)}]")
            self._set(
                sheet,
                f"<</Type/Page/Parent {tree} 0 R/Resources {resources} 0 R/StructParents {place}"
                f"/MediaBox[0 0 {document.width:.3f} {document.height:.3f}]"
                f"/Contents {self._add(_stream(operators.encode(), level=1))} 0 R>>",
            )
        self._set(tree, f"<</Type/Pages/Count {len(sheets)}/Kids[{_references(sheets)}]>>")
        metadata = _METADATA.format(
            title=html.escape(document.title), language=document.language, date=document.date
        ).encode()
        described = b"<</Type/Metadata/Subtype/XML/Length %d>>\nstream\n%s\nendstream"
        return self._add(
            f"<</Type/Catalog/Pages {tree} 0 R/Lang({document.language})"
            f"/Metadata {self._add(described % (len(metadata), metadata))} 0 R"
            f"/OutputIntents[{self._stationery.output_intent} 0 R]{self._bookmarks()}"
            f"/MarkInfo<</Marked true>>/StructTreeRoot {self._structure(owners)} 0 R>>"
        )

    def _resources(self) -> int:
        text = "".join([mark.text for marks in self._document.sheets for _, _, mark in marks])
        unusual = "".join(sorted(set(_UNUSUAL.findall(text))))
        fonts = ""
        for font in (dejavu(False), dejavu(True)):
            fonts += f"/{font.name} {len(self._objects) + 1} 0 R"
            self._objects += _font_objects(font, unusual, len(self._objects) + 1)
        return self._add(f"<</Font<<{fonts}>>/XObject<</Logo {self._stationery.logo} 0 R>>>>")

    def _drawn(self, marks: Sequence[Placed], sheet: int) -> tuple[str, list[int]]:
        """A sheet's operators, and the element that each of its tagged marks belongs to."""
        operators: list[str] = []
        owners: list[int] = []
        for x, down, mark in marks:
            y, tag = self._document.height - down, "/Artifact BMC"
            if mark.role != "decoration":
                if mark.role != "more":
                    self._elements.append(_Element(self._add(), mark, sheet, y, ""))
                element, part = self._elements[-1], len(owners)
                element.text += mark.text
                element.parts += (
                    f" {part}"
                    if element.sheet == sheet
                    else f"<</Type/MCR/Pg {sheet} 0 R/MCID {part}>>"
                )
                owners.append(element.number)
                tag = f"/{element.mark.role}<</MCID {part}>>BDC"
            operators.append(f"{tag} q 1 0 0 1 {x:.2f} {y:.2f} cm {mark.operators} Q EMC")
        return "\n".join(operators), owners

    def _structure(self, owners: list[str]) -> int:
        root, whole = self._add(), self._add()
        for one in self._elements:
            role = one.mark.role
            instead = f"/Alt{_string(one.text)}" if role == "Figure" else ""
            place = f"/P {whole} 0 R/Pg {one.sheet} 0 R/K[{one.parts}]"
            self._set(one.number, f"<</Type/StructElem/S/{role}{place}{instead}>>")
        elements = _references([one.number for one in self._elements])
        self._set(whole, f"<</Type/StructElem/S/Document/P {root} 0 R/K[{elements}]>>")
        by_sheet = f"/ParentTree<</Nums[{' '.join(owners)}]>>/ParentTreeNextKey {len(owners)}"
        self._set(root, f"<</Type/StructTreeRoot/K[{whole} 0 R]{by_sheet}>>")
        return root

    def _bookmarks(self) -> str:
        """One for each heading. The result is for the catalogue."""
        headings = [one for one in self._elements if one.mark.role == "H1"]
        if not headings:
            return ""
        root = self._add()
        first, last = root + 1, root + len(headings)
        self._set(
            root, f"<</Type/Outlines/First {first} 0 R/Last {last} 0 R/Count {len(headings)}>>"
        )
        for number, one in enumerate(headings, first):
            before = f"/Prev {number - 1} 0 R" if number > first else ""
            after = f"/Next {number + 1} 0 R" if number < last else ""
            place = f"/Dest[{one.sheet} 0 R/XYZ null {one.y + _ABOVE_A_HEADING:.2f} null]"
            self._add(f"<</Title{_string(one.text)}/Parent {root} 0 R{before}{after}{place}>>")
        return f"/Outlines {root} 0 R"


@lru_cache(_SUBSETS_KEPT)
def _font_objects(font: Font, unusual: str, first: int) -> tuple[bytes, ...]:
    """The font as the objects from number `first` on. Its codes are the numbers of its glyphs."""
    characters = [one for one in _USUAL + unusual if one in font.glyphs]
    program = font.subset(characters)
    tag = "".join(chr(ord("A") + byte % 26) for byte in hashlib.sha256(program).digest()[:6])
    name = f"/{tag}+{font.name}"
    widths = "".join(f"{font.glyphs[one]}[{1000 * font.advances[one]:.3f}]" for one in characters)
    bounds = " ".join(f"{1000 * edge:.0f}" for edge in font.bounds)
    ascent, descent = round(1000 * font.ascent), round(1000 * font.descent)
    dictionaries = (
        f"<</Type/Font/Subtype/Type0/BaseFont{name}/Encoding/Identity-H"
        f"/DescendantFonts[{first + 1} 0 R]/ToUnicode {first + 4} 0 R>>",
        f"<</Type/Font/Subtype/CIDFontType2/BaseFont{name}/FontDescriptor {first + 2} 0 R"
        "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
        f"/CIDToGIDMap/Identity/W[{widths}]>>",
        f"<</Type/FontDescriptor/FontName{name}/Flags 4/FontBBox[{bounds}]/ItalicAngle 0/StemV 95"
        f"/Ascent {ascent}/Descent {descent}/CapHeight {ascent}/FontFile2 {first + 3} 0 R>>",
    )
    return (
        *(one.encode() for one in dictionaries),
        _stream(program, entries=b"/Length1 %d" % len(program)),
        _stream(_to_unicode(font, characters).encode()),
    )


def _to_unicode(font: Font, characters: list[str]) -> str:
    """What each glyph stands for, so that the text can be searched and copied."""
    pairs = [
        f"<{font.glyphs[one]:04X}> <{_hex(_LETTERS_OF.get(one, one))}>\n" for one in characters
    ]
    sections = ""
    for start in range(0, len(pairs), _MOST_IN_A_CMAP_SECTION):
        some = pairs[start : start + _MOST_IN_A_CMAP_SECTION]
        sections += f"{len(some)} beginbfchar\n{''.join(some)}endbfchar\n"
    return _TO_UNICODE.format(sections=sections)


def _stream(content: bytes, level: int = 6, entries: bytes = b"") -> bytes:
    packed = zlib.compress(content, level)
    start = b"<</Length %d/Filter/FlateDecode%s>>" % (len(packed), entries)
    return b"%s\nstream\n%s\nendstream" % (start, packed)


def _references(numbers: list[int]) -> str:
    return " ".join([f"{number} 0 R" for number in numbers])


def _string(text: str) -> str:
    """In hexadecimal, so that no text can be taken for the file's own syntax."""
    return f"<FEFF{_hex(text)}>"


def _hex(text: str) -> str:
    return text.encode("utf-16-be").hex().upper()
