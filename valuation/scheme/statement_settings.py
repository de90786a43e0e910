"""The keys of `[statements]`."""

from pydantic import Field, field_validator

from policies.fields import Section


class StatementSettings(Section):
    """`[statements]`."""

    locale: str = "en_GB"
    contact: str = ""
    logo: str | None = None
    colour: str = Field(default="#17455c", pattern="^#[0-9a-fA-F]{6}$")
    wording: dict[str, str] = {}  # noqa: RUF012

    @field_validator("locale")
    @classmethod
    def _with_underscores(cls, locale: str) -> str:
        return locale.replace("-", "_")
