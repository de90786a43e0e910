"""Reading a curve of zero rates, whoever published it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from file_formats.reading.grids.formats import is_workbook
from file_formats.reading.grids.grid import Grid
from file_formats.reading.grids.opening import grids_of
from file_formats.reading.grids.workbooks.reader import WorkbookReader
from file_formats.reading.kinds.curves import (
    ecb,
    eiopa,
    maturities_across,
    maturities_down,
    publishers,
    zero_rates,
)
from file_formats.reading.kinds.curves.choosing import CurveUse, choose, is_for
from file_formats.reading.kinds.curves.compounding import find_compounding, shown_by_factors
from file_formats.reading.kinds.curves.meaning import basis_of, kind_of, other_kind_mentioned
from file_formats.reading.kinds.curves.offers import CURVE, Offer, RateKind
from file_formats.reading.kinds.curves.zero_rates import ZeroRates
from file_formats.reading.kinds.picking import pick
from file_formats.reading.kinds.published.block_tables import refusal_of_header, under_our_names
from file_formats.reading.kinds.published.blocks import Block
from file_formats.reading.kinds.published.evidence import cited
from file_formats.reading.kinds.published.sheets import as_shown, is_percentage
from file_formats.reading.kinds.published.units import rates_in_unit, stated_unit, unscaled
from file_formats.reading.options import FileOptions, how_to_set
from file_formats.reading.source import Source
from file_formats.reading.tables.finding import find_table
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal

_PLAUSIBLE = 0.2  # as a decimal
_NEARBY_DAYS = 31  # schemes do value on the curve of the month before, or of New Year


def read_curve(
    source: Source,
    given: FileOptions,
    stored: FileOptions | None = None,
    use: CurveUse | None = None,
) -> ZeroRates:
    """The one curve that the file holds, or that the options or the use pick from it.

    What is `given` must agree with the file. A scheme's `stored` options are for all its files, so
    they give way to what this one says.
    """
    use = use or CurveUse()
    options = given.over(stored or FileOptions())
    offer = choose(source, options, use, _offers(source, options))
    _require_basis(source, use, offer)
    _require_day(source, options, use, offer)

    table = offer.gather()
    if not len(table):
        raise Refusal("bad-file", f"{table.place} holds no rates.")
    kind = _kind(given, options, offer, table)
    if kind == "spot" and offer.convention and offer.convention.kind == "par" and given.compounding:
        # They are the user's own rates, under a publisher's headers.
        offer = replace(offer, convention=replace(offer.convention, compounding=given.compounding))
    if kind == "discount":
        values = unscaled(table, "rate")
        table.require((values > 0) & (values < 2), "rate", "{} is not a discount factor.")
    else:
        values = _decimals(given, offer, table)
        table.require(
            (values > -0.5) & (values <= 1), "rate", "{} is not a rate from -50% to 100%."
        )
    years = np.array(table.columns["maturity"], float)
    order = [at for at in np.argsort(years).tolist() if years[at] > 0]
    title = _title(source, given, offer)
    if not order:
        raise Refusal("bad-file", f"{title} holds no rates.")

    years, values = years[order], values[order]
    if kind == "discount":
        return zero_rates.from_discount_factors(title, years, values)
    by_factors = None
    if kind == "spot" and "discount_factor" in table:
        by_factors = shown_by_factors(years, values, unscaled(table, "discount_factor")[order])
    compounding = find_compounding(source, given, options, offer, by_factors)
    if kind == "spot":
        return zero_rates.from_spot_rates(title, years, values, compounding)
    if compounding == "continuous":
        cause = "par yields that are compounded continuously cannot be converted"
        raise Refusal("bad-file", f"{source.name}: {cause}. Use its spot rates.")
    return zero_rates.from_par_yields(title, years, values, compounding)


def _offers(source: Source, options: FileOptions) -> list[Offer]:
    offers: list[Offer] = []
    blocks: list[Block] = []
    has_header = not options.no_header and options.columns.keys() <= CURVE.headers.keys()
    for grid in as_shown(_grids(source, options)) if has_header else ():
        # Whoever names columns wants those, and not a publisher's layout.
        found = [] if options.columns else _of_publishers(source, options, grid)
        if not found:
            own_blocks = maturities_down.blocks_of(grid, options)
            found = [
                o for one in own_blocks for o in maturities_down.offers_of(source, options, one)
            ]
            blocks += own_blocks
            if not own_blocks and not options.columns:
                found = maturities_across.offers_of(source, options, grid)
        offers += found
    if not offers:
        if blocks and not options.columns:
            needs = "A curve file needs its zero rates beside the maturities"
            raise refusal_of_header(source, blocks[0], "rate", needs)
        # The general reader says what is wrong, or knows the columns by their places.
        table = find_table(source, CURVE, options)
        named = replace(options, columns={"rate": "rate"})
        for block in maturities_down.blocks_of(under_our_names(table), named):
            offers += maturities_down.offers_of(source, named, block)
        if not offers:
            raise Refusal("bad-file", f"{table.place} holds no rates beside maturities.")
    source.uses("columns")
    return offers


def _of_publishers(source: Source, options: FileOptions, grid: Grid) -> list[Offer]:
    return eiopa.offers_of(source, options, grid) or ecb.offers_of(source, options, grid)


def _grids(source: Source, options: FileOptions) -> Iterable[Grid]:
    """Of a publisher's workbook only the usual sheet, unless another is named."""
    if not is_workbook(source) or options.columns or options.sheet is not None:
        return grids_of(source, options)
    workbook = WorkbookReader(source)
    names = workbook.sheet_names
    sheets = [eiopa.USUAL_SHEET] if eiopa.USUAL_SHEET in names else eiopa.sheets_among(names)
    if sheets := sheets or publishers.spot_sheets(names):
        return [workbook.grid(pick(source, "sheet", None, sheets))]
    return map(workbook.grid, names)


def _kind(given: FileOptions, options: FileOptions, offer: Offer, table: FileTable) -> RateKind:
    """What the figures are. Those of which no zero rates can be made are refused."""
    source = table.source
    source.uses("quotes")
    stated = kind_of(offer)
    # A title's discount factors may be those of another column.
    is_of_title = stated and stated.meaning == "discount" and stated.text not in offer.labels
    if is_of_title and not _PLAUSIBLE < unscaled(table, "rate").max() < 2:
        stated = None
    if stated is None:
        if not options.quotes and (text := other_kind_mentioned(offer)):
            source.note(f"it mentions {cited(text)}, but is read as spot rates (see --quotes).")
        return options.quotes or "spot"
    kind, text = stated
    is_publishers = offer.convention is not None and text == offer.convention.publisher
    says = f"it is laid out as {text}" if is_publishers else f"it says {cited(text)}"
    if given.quotes == "par" and kind != "par":
        cause = f"holds no par yields: {says}. Leave out --quotes"
        raise Refusal("bad-file", f"{table.place} {cause}.")
    if kind in ("spot", "discount") or (kind == "par" and options.quotes == "par"):
        return kind
    # A title may be about something else. A column's own header is not.
    may_mislead = text not in offer.labels and (is_publishers or not offer.convention)
    if given.quotes == "spot" and may_mislead:
        source.note(f"its rates are read as spot rates, as asked, though {says}.")
        return "spot"
    if kind == "par":
        what = "par yields, not zero rates"
        advice = "To convert them to zero rates: " + how_to_set("quotes", "par")
    else:
        what = "forward rates" if kind == "forward" else "rates of inflation"
        what += ", not zero rates of interest"
        advice = "Give the spot curve: its file, its --sheet or its --column rate=HEADER."
    if may_mislead and not is_publishers:
        advice += " If those words are not about these rates, give --quotes spot."
    raise Refusal("bad-file", f"{table.place} holds {what}: {says}. {advice}")


def _require_basis(source: Source, use: CurveUse, offer: Offer) -> None:
    stated = basis_of(offer)
    if stated is None or stated.meaning == use.basis:
        return
    if use.basis:
        follow = "follow" if use.basis == "real" else "do not follow"
        raise Refusal(
            "bad-file",
            f"{offer.grid.place(source.name)} is a {stated.meaning} curve ({cited(stated.text)}), "
            f"but this scheme's benefits {follow} a price index. Give a {use.basis} curve.",
        )
    if stated.meaning == "real":
        source.note(f"{cited(stated.text)} is a real curve, for index-linked benefits only.")


def _require_day(source: Source, options: FileOptions, use: CurveUse, offer: Offer) -> None:
    if use.day is None or not offer.days or any(is_for(day, use.day) for day in offer.days):
        return
    source.uses("accept_curve_date")
    cause = f"the curve is of {' or '.join(map(str, offer.days))}, but the year ends on {use.day}"
    is_nearby = any(abs((day - use.day).days) <= _NEARBY_DAYS for day in offer.days)
    if not (options.accept_curve_date or is_nearby):
        raise Refusal(
            "wrong-year",
            f"{source.name}: {cause}. Give that day's curve, or --accept-curve-date if this one is "
            "meant.",
        )
    source.note(f"{cause}. It is used all the same.")


def _decimals(given: FileOptions, offer: Offer, table: FileTable) -> np.ndarray:
    if convention := offer.convention:
        table.source.uses("rates")
        values = unscaled(table, "rate")
        if given.rates not in (None, convention.unit):
            cause = f"is {convention.publisher}, whose rates are {convention.unit}"
            # Where the figures do not bear that out, the user has converted them.
            if (np.abs(values).max() > _PLAUSIBLE) != (convention.unit == "percent"):
                return rates_in_unit(table, "rate", plausible=_PLAUSIBLE)
            table.source.note(f"--rates {given.rates} is unused: this {cause}.")
        is_bare = np.array([not is_percentage(cell) for cell in table.columns["rate"]])
        return np.where(is_bare, values / 100, values) if convention.unit == "percent" else values
    in_header = stated_unit([*offer.labels, table.headers["rate"]])
    if in_header and in_header.unit != "percent":
        table = replace(table, options=replace(table.options, rates=given.rates))
    return rates_in_unit(
        table, "rate", plausible=_PLAUSIBLE, labels=offer.labels, titles=offer.lines
    )


def _title(source: Source, given: FileOptions, offer: Offer) -> str:
    parts = [source.name, *([offer.grid.sheet] if offer.convention else []), *offer.picked_by]
    parts.append(" or ".join(map(str, offer.days)))
    if (basis := basis_of(offer)) and basis.meaning == "real":
        parts.append("real")
    if offer.convention and offer.convention.unit == "percent" and given.rates in (None, "percent"):
        parts.append("read as percent")
    return ", ".join(filter(None, parts))
