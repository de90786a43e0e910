"""The keys of `[statements]`."""

from pydantic import Field, field_validator

from policies.fields import Section
from policies.wording import Language

_USUAL_LOCALES = {"de": "de_DE", "nl": "nl_NL"}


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
    minimum_pension_age: int = Field(default=55, ge=18, le=100)  # from which options are offered
    logo: str | None = None
    colour: str = Field(default="#17455c", pattern="^#[0-9a-fA-F]{6}$")
    wording: dict[str, str] = {}  # noqa: RUF012

    @property
    def locale_in_use(self) -> str:
        """As it was written, or else the usual one of the language."""
        if "locale" in self.model_fields_set:
            return self.locale
        return _USUAL_LOCALES.get(self.language, self.locale)

    @field_validator("locale")
    @classmethod
    def _with_underscores(cls, locale: str) -> str:
        return locale.replace("-", "_")
