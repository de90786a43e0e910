"""Publishers whose files leave out how their rates are meant, and how each one's are known."""

import re
from collections.abc import Sequence

from file_formats.reading.kinds.curves.maturities import Tenor
from file_formats.reading.kinds.curves.offers import Convention
from file_formats.reading.kinds.published.evidence import folded

EIOPA = Convention("EIOPA's risk-free curve", "decimal", "yearly", "nominal", "spot")
ECB = Convention("the ECB's yield curve", "percent", "continuous", "nominal")
_BANK_OF_ENGLAND = Convention("the Bank of England's yield curve", "percent", "continuous")
_FEDERAL_RESERVE = Convention("the Federal Reserve's yield curve", "percent", "continuous")
_BANK_OF_CANADA = Convention(
    "the Bank of Canada's yield curve", "decimal", "continuous", "nominal", "spot"
)
_TREASURY = Convention(
    "the US Treasury's par yield curve", "percent", "half-yearly", "nominal", "par"
)
_TREASURY_REAL = Convention(
    "the US Treasury's par real yield curve", "percent", "half-yearly", "real", "par"
)
MONTH_FIRST = (_TREASURY, _TREASURY_REAL)

# The ECB's series: SR_10Y6M. It may stand within a longer key.
_ECB_CODE = re.compile(
    r"(?:(?P<bonds>G_N_[AC])\.SV_C_YM\.|(?<![A-Z]))(?P<kind>SR|IF|PY)_"
    r"(?=\d+[YM])(?:(?P<years>\d+)Y)?(?:(?P<months>\d+)M)?\b"
)
_ECB_KINDS = {"SR": "spot rate", "IF": "forward rate", "PY": "par yield"}
_ECB_BONDS = {"G_N_A": "AAA", "G_N_C": "all bonds"}
# The Federal Reserve's series, after Gürkaynak, Sack and Wright: SVENY10.
_FED_CODE = re.compile(r"(?P<series>SVEN(?:Y|PY|F|1F)|TIPS(?:Y|PY|F|1F)|BKEVEN)(?P<years>\d\d)")
_FED_SERIES = {
    "SVENY": "nominal zero-coupon yield",
    "SVENPY": "nominal par yield",
    "SVENF": "nominal forward rate",
    "SVEN1F": "nominal one-year forward rate",
    "TIPSY": "real zero-coupon yield",
    "TIPSPY": "real par yield",
    "TIPSF": "real forward rate",
    "TIPS1F": "real one-year forward rate",
    "BKEVEN": "breakeven inflation",
}
# The Bank of Canada's series, in hundredths of a year: ZC025YR.
_CANADIAN_CODE = re.compile(r"ZC(?P<hundredths>\d{3,4})YR")
# FRED's names for the Treasury's par yields, nominal and real: DGS3MO, DGS10, DFII10.
_FRED_CODE = re.compile(r"(?P<series>DGS|DFII)(?P<count>\d\d?)(?P<months>MO)?")
_FRED_SERIES = {"DGS": "nominal par yield", "DFII": "real par yield"}
_TREASURY_HEADERS = {"DATE", "6 MO", "1 YR", "2 YR", "10 YR"}
_TREASURY_REAL_HEADERS = {"DATE", "5 YR", "7 YR", "10 YR"}


def coded(text: str) -> Tenor | None:
    """The maturity in a publisher's code for a series, and in words what the series is."""
    text = text.upper()
    if found := _FED_CODE.fullmatch(text):
        return Tenor(int(found["years"]), _FED_SERIES[found["series"]])
    if found := _FRED_CODE.fullmatch(text):
        years = int(found["count"]) / (12 if found["months"] else 1)
        return Tenor(years, _FRED_SERIES[found["series"]])
    if found := _CANADIAN_CODE.fullmatch(text):
        return Tenor(int(found["hundredths"]) / 100)
    if found := _ECB_CODE.search(text):
        name = ", ".join(filter(None, (_ECB_BONDS.get(found["bonds"]), _ECB_KINDS[found["kind"]])))
        return Tenor(int(found["years"] or 0) + int(found["months"] or 0) / 12, name)
    return None


def is_ecb_code(text: str) -> bool:
    return bool(_ECB_CODE.search(text))


def convention_of(sheet: str, header: Sequence[str], titles: Sequence[str]) -> Convention | None:
    """That of the publisher whose header this is, for a file with maturities across the top."""
    header = [text.upper() for text in header]
    if any(map(_FED_CODE.fullmatch, header)):
        return _FEDERAL_RESERVE
    if any(map(_CANADIAN_CODE.fullmatch, header)):
        return _BANK_OF_CANADA
    if any(map(_FRED_CODE.fullmatch, header)):
        return _TREASURY
    if any(map(is_ecb_code, header)):
        return ECB
    # Whoever copies the Treasury's headers for rates of their own says so in a title.
    is_own = any(re.search(r"\b(spot|zero)", folded(title)) for title in titles)
    if set(header) >= _TREASURY_HEADERS and not is_own:
        return _TREASURY
    if set(header) >= _TREASURY_REAL_HEADERS and header[1:2] == ["5 YR"] and not is_own:
        return _TREASURY_REAL
    corner = folded(header[0])
    under_maturity = corner in ("years:", "months:") and "maturity" in map(folded, titles)
    if under_maturity or ("spot curve" in sheet and corner.strip(":") == "years"):
        return _BANK_OF_ENGLAND
    return None


def spot_sheets(sheet_names: Sequence[str]) -> list[str]:
    """The Bank of England's sheet of whole spot curves, which it numbers among the others."""
    return [name for name in sheet_names if re.fullmatch(r"\d\.\s+(\w+ )?spot curve", name.strip())]
