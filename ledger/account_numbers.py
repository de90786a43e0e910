"""Bank account numbers: whether one can be right, and how it is shown without giving it away."""

import re

import numpy as np

from ledger.rows import objects

# By the first two letters of an IBAN: the 41 countries of the European Payments Council's schemes
# since Serbia joined, and Gibraltar. Their other territories use their country's letters.
_EUROPEAN_UNION = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
_OTHERS_IN_SEPA = "AD AL CH GB GI IS LI MC MD ME MK NO RS SM VA"
SEPA_COUNTRIES = frozenset(f"{_EUROPEAN_UNION} {_OTHERS_IN_SEPA}".split())
# Payments that cross its border must carry more about the payer and the payee.
OUTSIDE_THE_EEA = frozenset(_OTHERS_IN_SEPA.split()) - {"IS", "LI", "NO"}

_SHOWN = 4  # characters at the end
_STARS = "****"
_PRINTED = re.compile(r"^\s*IBAN\b:?|[\s.-]")
_LIKE_AN_IBAN = re.compile(
    r"(?i)(?<![a-z\d])[a-z]{2}\d\d(?:[a-z\d]{11,30}|(?:[\s.-][a-z\d]{4}){2,7}(?:[\s.-]?\d{1,3})?)"
)


def electronic(number: str) -> str:
    """An IBAN or a BIC without the spaces and the label that it has in print."""
    number = number.upper()
    return number if number.isalnum() and number[:4] != "IBAN" else _PRINTED.sub("", number)


def iban_faults(ibans: list[str]) -> np.ndarray:
    """What is wrong with each, in words that do not quote it. Empty for one that can be right."""
    from schwifty import IBAN, exceptions  # slow to load

    def fault(iban: str) -> str:
        if not (iban.isascii() and iban[:2].isalpha() and iban[2:4].isdigit()):
            return "it must start with two letters for the country and two check digits"
        try:
            IBAN(iban)
        except exceptions.InvalidChecksumDigits:
            return "its check digits do not fit, so some character is mistyped"
        except exceptions.InvalidCountryCode:
            return f"no country's IBANs start with {iban[:2]}"
        except exceptions.InvalidLength:
            return f"those of {iban[:2]} do not have {len(iban)} characters"
        except exceptions.SchwiftyException:
            return f"its letters and digits do not stand as in those of {iban[:2]}"
        return ""

    return objects(map(fault, ibans))


def is_bic(bic: str) -> bool:
    """Whether it has the form of one. No directory of banks is asked."""
    from schwifty import BIC

    return bic.isascii() and bic.isalnum() and BIC(bic, allow_invalid=True).is_valid


def masked(number: str) -> str:
    """`DE****3000` for an IBAN and `****5678` for any other. Of a short one, less is shown."""
    if not number:
        return ""
    country = number[:2] if number[:2].isalpha() and len(number) > 3 * _SHOWN else ""
    return f"{country}{_STARS}{number[len(number) - min(_SHOWN, len(number) // 2) :]}"


def with_ibans_masked(text: str) -> str:
    """Free text, such as a reason, in which somebody may have typed one."""

    def mask(found: re.Match[str]) -> str:
        is_mostly_digits = 2 * sum(map(str.isdigit, found[0])) > len(electronic(found[0]))
        return masked(electronic(found[0])) if is_mostly_digits else found[0]

    return _LIKE_AN_IBAN.sub(mask, text)
