"""PDFs that are written directly, held to those that Typst sets from the template."""

import io
import re
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from every_state import documents, every_state
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.ttLib import TTFont
from letters_in_print import out_of_place
from PIL import Image
from pypdf import PdfReader

from reports.rendering.pdf.fonts import dejavu, font_files
from reports.statements import page as parts
from reports.statements.page import Bar, Case, Labelled, Paragraphs, Tile, TileGroup
from reports.statements.pdf import DirectWriter, Typesetter, template_folder

PROSE = (
    "The office's “final” figure is different: a well-to-do saver's Year-Average, "
    "and/or 12,5 % of +\u2060€1.234,50 – AVA, Tj. Würde (später) 2023-24 genügen ? "
)
ROWS = [
    Labelled("At the start", "€1.00"),
    Labelled(PROSE[:70], "−€20,000.00"),
    Labelled("End", "€3"),
]
BARS = [Bar("Low", "€1", 0.0), Bar("Middle", "€20,100", 34.5), Bar("Favourable", "€59,100", 100.0)]
TILES = [Tile("Your pension", "€1,100.71", PROSE[:50], True), Tile("Value", "€1.00", "", False)]
PAGE = parts.Page(
    head=parts.Letterhead("en", "ltr", "a4", (2023, 12, 31), "#17455c", "Sample (A) <b> \\"),
    title="Your <pension> & (more",
    period="For the year to 31 December 2023",
    name="Sample Łukasz Ñuñez-Þórsdóttir Nguyễn Δείγμα Образец",
    address=["1 Sample Street", "Sampletown"],
    details=[Labelled("Member", "A) Tj (1"), Labelled("", "Paying in")],
    alerts=[Labelled("Since then", PROSE)],
    tiles=[TileGroup("Income", True, [TILES[0]] * 2), TileGroup("One amount", False, TILES[1:])],
    lead=Paragraphs("What happened", [PROSE]),
    outlook=parts.OutlookPanel(
        "Ahead", "A year.", [Case("If", BARS), Case("Else", BARS)], PROSE * 2
    ),
    facts=ROWS,
    fact_notes=[PROSE],
    warning=Labelled("Nothing is guaranteed", PROSE),
    why=Paragraphs("Why", [PROSE * 4, "Two\nlines"]),
    accounts=[parts.AccountPanel("Steps", ROWS, []), parts.AccountPanel("Value", ROWS, [PROSE])],
    tables=[parts.TablePanel("Levels", "By year.", [[str(n), f"€{7**n}"] for n in range(13)])],
    blocks=[Paragraphs("Small print", [PROSE, PROSE * 2]), Paragraphs("Questions?", ["Ask."])],
)
SVG = (
    b'<svg xmlns="http://www.w3.org/2000/svg" width="30" height="9">'
    b'<circle cx="9" cy="4" r="4" fill="red" opacity="0.5"/><text x="15" y="7" font-size="5" '
    b'font-family="DejaVu Sans">ab</text></svg>'
)


@contextmanager
def both_ways(logos=None):
    with template_folder(logos or {}) as folder:
        typesetter = Typesetter(folder, next(iter(logos or [""])), [])
        yield DirectWriter(typesetter, bool(logos)), typesetter


@pytest.fixture(scope="module")
def writers():
    with both_ways() as both:
        yield both


def with_head(**changes):
    return replace(PAGE, head=replace(PAGE.head, **changes))


VARIANTS = {
    "every part": PAGE,
    "letter paper": with_head(paper="us-letter", language="de", scheme=PROSE),
    "one of each": replace(
        PAGE,
        tiles=[TileGroup("", False, [Tile("Value", "€" + "1,000" * 9, "", False)])],
        accounts=PAGE.accounts[1:],
        blocks=PAGE.blocks[:1],
        outlook=replace(PAGE.outlook, cases=PAGE.outlook.cases[:1]),
    ),
    "wording left empty": replace(
        PAGE,
        title="",
        period="",
        warning=Labelled("", "Text"),
        alerts=[Labelled("Label", "")],
        why=Paragraphs("", ["Text"]),
        outlook=replace(PAGE.outlook, lead="", note=""),
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_each_letter_stands_where_typst_puts_it(writers, name):
    direct, typesetter = writers
    assert out_of_place(direct.pdf(VARIANTS[name]), typesetter.pdf(VARIANTS[name])) == []


@pytest.mark.slow
def test_pages_break_at_the_same_places(writers):
    """Each further line pushes another part over the foot of a sheet."""
    direct, typesetter = writers
    for lines in range(0, 76, 3):
        page = replace(PAGE, lead=Paragraphs("Lead", ["\n".join(["Line"] * (lines + 1))]))
        assert out_of_place(direct.pdf(page), typesetter.pdf(page)) == [], lines


@pytest.mark.slow
def test_statements_and_letters_are_as_typst_sets_them(writers, tmp_path, monkeypatch):
    direct, typesetter = writers
    plan, pages = every_state(tmp_path, "fair-horizon", on_the_day=True), []
    with monkeypatch.context() as patch:
        patch.setattr(DirectWriter, "pdf", lambda self, page: pages.append(page) or b"noted")
        for language in ("en", "de", "nl"):
            documents(plan, language, "pdf")
    assert len(pages) > 100
    assert all(map(direct.pdf, pages))
    for page in pages[::7]:
        assert out_of_place(direct.pdf(page), typesetter.pdf(page)) == [], (page.title, page.name)


def picture(format):
    noise = np.random.default_rng(0).integers(0, 255, (3, 7, 4), np.uint8)
    image, file = Image.fromarray(noise).resize((280, 120)), io.BytesIO()
    (image if format == "png" else image.convert("RGB")).save(file, format)
    return file.getvalue()


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs Poppler")
@pytest.mark.parametrize("ending", ["png", "jpg", "svg"])
def test_with_a_logo_a_viewer_shows_the_same_picture(ending):
    logo = {"png": picture("png"), "jpg": picture("jpeg"), "svg": SVG}[ending]
    with both_ways({f"logo.{ending}": logo}) as writers:
        ours, reference = (first_sheet(writer.pdf(PAGE)) for writer in writers)
    assert np.abs(ours - reference).max() < 40  # of 255


def first_sheet(pdf):
    """Blurred, since a viewer moves a thin line to whole pixels."""
    shown = subprocess.run(["pdftoppm", "-l", "1", "-r", "144"], input=pdf, capture_output=True)
    assert shown.stderr == b""
    return np.asarray(Image.open(io.BytesIO(shown.stdout)).reduce(8), int)


@pytest.mark.parametrize(
    "page",
    [
        replace(PAGE, name="عينة عضو"),
        replace(PAGE, name="Sample Jose\u0301"),
        replace(PAGE, name="Sample" * 60),
        replace(PAGE, name="Sam\u00adple\tMember"),
        replace(PAGE, blocks=[Paragraphs("More than a sheet", [PROSE] * 90)]),
        with_head(language="he", direction="rtl"),
    ],
)
def test_what_is_not_plain_is_left_to_typst(writers, page):
    direct, typesetter = writers
    assert direct.pdf(page) is None
    assert typesetter.pdf(page).startswith(b"%PDF")


def test_a_file_does_not_depend_on_those_before_it(writers):
    first = writers[0].pdf(PAGE)
    writers[0].pdf(replace(PAGE, name="Sample Ærø"))
    with both_ways() as (fresh, _):
        assert fresh.pdf(PAGE) == writers[0].pdf(PAGE) == first


def test_it_says_that_it_is_pdf_a_and_has_tags_and_bookmarks(writers):
    content, reference = (writer.pdf(PAGE) for writer in writers)
    reader = PdfReader(io.BytesIO(content), strict=True)
    for number, start in reader.xref[0].items():
        assert content[start:].startswith(b"%d 0 obj\n" % number)
    described = reader.xmp_metadata
    assert (described.pdfaid_part, described.pdfaid_conformance) == ("2", "B")
    assert described.dc_title == {"x-default": PAGE.title} == {"x-default": reader.metadata.title}
    root = reader.root_object
    assert root["/OutputIntents"][0]["/DestOutputProfile"].get_data()[36:40] == b"acsp"
    titles = [
        [one.title for one in it.outline] for it in (reader, PdfReader(io.BytesIO(reference)))
    ]
    assert titles[0] == titles[1]

    owners = root["/StructTreeRoot"]["/ParentTree"]["/Nums"][1::2]
    for sheet, elements in zip(reader.pages, owners, strict=True):
        marked = re.findall(rb"/(\w+)<</MCID (\d+)>>", sheet.get_contents().get_data())
        for (role, number), element in zip(marked, elements, strict=True):
            own = [one["/MCID"] if isinstance(one, dict) else one for one in element["/K"]]
            assert int(number) in own
            assert element["/S"] == f"/{role.decode()}"
    assert PAGE.name in reader.pages[0].extract_text()


def test_an_embedded_font_draws_its_letters_as_the_whole_font_does():
    whole, letters = TTFont(font_files()[1]), "Aễ€ﬃ"
    part = TTFont(io.BytesIO(dejavu(True).subset(letters)), checkChecksums=2)
    part.setGlyphOrder(whole.getGlyphOrder())

    def drawn(font, letter):
        glyphs = font.getGlyphSet()
        glyph, pen = glyphs[whole.getBestCmap()[ord(letter)]], DecomposingRecordingPen(glyphs)
        glyph.draw(pen)
        return glyph.width, pen.value

    assert [drawn(part, one) for one in letters] == [drawn(whole, one) for one in letters]
    assert drawn(part, "Z") == (0, [])
