"""Reading words for members from TOML files, one for each language."""

import tomllib
from collections.abc import Mapping
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Literal, get_args

Language = Literal["en", "de", "nl"]
Wording = Mapping[str, str]  # texts by key. `{name}` stands for a figure


def read_wording(file: Traversable) -> dict[str, str]:
    return tomllib.loads(file.read_text(encoding="utf-8"))


def translations_in(package: str | None) -> dict[str, Wording]:
    """A rule's wording by language, from `words/LANGUAGE.toml` in its package."""
    folder = files(str(package)) / "words"
    found = {language: folder / f"{language}.toml" for language in get_args(Language)}
    return {language: read_wording(file) for language, file in found.items() if file.is_file()}
