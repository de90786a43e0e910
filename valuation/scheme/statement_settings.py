"""The keys of `[statements]`."""

from typing import Literal

from pydantic import Field, field_validator

from policies.fields import Section

Language = Literal["en", "de", "nl"]


class StatementSettings(Section):
    """`[statements]`."""

    language: Language = "en"
    locale: str = "en_GB"
    contact: str = ""
    # Words that only the scheme can supply. Each stands on the page as it is written.
    postal_address: str = ""
    email: str = ""
    charges: str = ""  # where they are published
    climate_report: str = ""  # the same
    paper_copies: str = ""  # when and how members can have those two on paper
    procedure_on_death: str = ""
    minimum_pension_age: int | None = Field(default=None, ge=18, le=100)
    logo: str | None = None
    colour: str = Field(default="#17455c", pattern="^#[0-9a-fA-F]{6}$")
    wording: dict[str, str] = {}  # noqa: RUF012

    @field_validator("locale")
    @classmethod
    def _with_underscores(cls, locale: str) -> str:
        return locale.replace("-", "_")
