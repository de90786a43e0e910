"""Setting statements as PDF/A, whose rules turn a missing glyph into an error."""

import json
import tempfile
import threading
from collections.abc import Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from ledger.errors import Refusal
from ledger.files import FilePath, write_file


class MissingGlyph(Exception):
    pass


class Typesetter:
    def __init__(self, logo: dict[str, bytes], fonts: Sequence[FilePath]) -> None:
        for folder in fonts:
            if not Path(folder).is_dir():
                raise Refusal("not-found", f"{folder} is not a folder of fonts.")
        # matplotlib brings DejaVu Sans, which also has Greek, Cyrillic, Hebrew and Arabic.
        spec = find_spec("matplotlib")
        shipped = [Path(spec.origin).parent / "mpl-data/fonts/ttf"] if spec and spec.origin else []
        faces = [
            folder / name
            for folder in shipped
            for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")
        ]
        # typst reads the logo from the template's folder, which goes when this object does.
        self._folder = tempfile.TemporaryDirectory()
        template = files("reports").joinpath("templates/statement.typ").read_bytes()
        for name, content in {"main.typ": template, **logo}.items():
            write_file(Path(self._folder.name, name), content)
        self._fonts = typst.Fonts(font_paths=[*map(str, faces), *map(str, fonts)])
        self._own = threading.local()

    def pdf(self, page: dict[str, Any]) -> bytes:
        if not hasattr(self._own, "compiler"):
            self._own.compiler = typst.Compiler(
                Path(self._folder.name, "main.typ"), font_paths=self._fonts
            )
        try:
            content: bytes = self._own.compiler.compile(
                sys_inputs={"page": json.dumps(page)}, pdf_standards="a-2b"
            )
        except typst.TypstError as error:
            if "could not be displayed" in str(error) or "codepoint" in str(error):
                raise MissingGlyph(str(error).splitlines()[0]) from None
            raise Refusal("bad-scheme", f"A statement could not be set as PDF: {error}") from None
        return content
