"""Choosing one of the tables that a text file or a workbook offers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from file_formats.reading.kinds.mortality import headings
from file_formats.reading.kinds.mortality.measures import SAYS_LIFE_TABLE, Measure, stated_measure
from file_formats.reading.kinds.mortality.offers import Offer, Part
from file_formats.reading.kinds.mortality.rates import TableUse
from file_formats.reading.kinds.picking import (
    is_named,
    pick,
    pick_table,
    refusal_of_choice,
    telling_apart,
    whole_name,
)
from file_formats.reading.kinds.published.blocks import Column
from file_formats.reading.kinds.published.evidence import cited, saying
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.layout import Layout
from file_formats.reading.tables.matching import position_of
from ledger.errors import Refusal, first_few

# The columns that a user can name in place of qx.
OTHER_MEASURES = {"lx": Measure.SURVIVORS, "px": Measure.SURVIVAL}
# Which columns are taken, where a block has several measures. None is one that has only a sex or
# a year over it. The last are of the wrong kind, and are taken to be refused in their own words.
_PREFERRED = {
    "mortality": (
        Measure.DEATH,
        Measure.SURVIVORS,
        Measure.SURVIVAL,
        Measure.CENTRAL_RATE,
        None,
        Measure.IMPROVEMENT,
    ),
    "improvement": (Measure.IMPROVEMENT, None, Measure.DEATH, Measure.SURVIVORS),
}


class Chosen(NamedTuple):
    offer: Offer
    told_by: list[str]  # what sets it apart from the others, for its title


def fitting(layout: Layout, options: FileOptions, offers: Sequence[Offer]) -> list[Offer]:
    """Those of one block's offers that could be the kind of table that is wanted."""
    value_column = layout.required[-1]
    if header := options.columns.get(value_column):
        named = _named(offers, header)
        # Its rows may hold several measures, of which the name says nothing.
        is_one_column = len({offer.parts for offer in named}) == 1
        best = [offer for offer in named if offer.measure == _PREFERRED[layout.name][0]]
        return best if best and is_one_column else named
    for column, named_measure in OTHER_MEASURES.items():
        if header := options.columns.get(column):
            return [replace(offer, measure=named_measure) for offer in _named(offers, header)]
    if layout.name == "improvement":
        offers = [
            replace(offer, measure=offer.measure or Measure.IMPROVEMENT)
            if _is_plain(layout, offer)
            else offer
            for offer in offers
        ]
    for measure in _PREFERRED[layout.name]:
        found = [offer for offer in offers if offer.measure == measure]
        if measure is None:
            found = [offer for offer in found if _is_vouched_for(offer)]
        if found:
            return found
    return []


def _named(offers: Sequence[Offer], header: str) -> list[Offer]:
    """By the whole of a label if any column has that, else by parts, else by letter or number."""
    ways: list[Callable[[Offer, Column], bool]] = [
        lambda _, column: header in column.labels,  # Lx and lx differ only in case
        lambda _, column: whole_name(header.removesuffix(".0")) in map(whole_name, column.labels),
        lambda _, column: len(header) > 2 and is_named(column.labels, header),
        lambda offer, column: position_of(header, offer.block.grid) == column.place,
    ]
    for is_meant in ways:
        found = []
        for offer in offers:
            parts = tuple(part for part in offer.parts if is_meant(offer, part.column))
            if len(parts) == len(offer.parts):
                found.append(offer)
            elif offer.is_select:  # one of its columns, as a table by the ages that stand there
                found += [replace(offer, parts=(Part(part.column),)) for part in parts]
            elif parts:
                found.append(replace(offer, parts=parts))
        if found:
            return found
    return []


def _is_vouched_for(offer: Offer) -> bool:
    """Whether anything shows that a column of no stated measure is a table of rates."""
    if offer.has_years_across or (offer.sex and not offer.has_sex_column):
        return True
    lines = offer.block.lines_above
    return bool(saying(SAYS_LIFE_TABLE, lines) or stated_measure(lines))


def _is_plain(layout: Layout, offer: Offer) -> bool:
    """Whether it is a column under one of the layout's own headers, and no more."""
    names = layout.accepted_headers(layout.required[-1])
    return len(offer.parts) == 1 and whole_name(offer.parts[0].column.labels[0]) in names


def choose(
    source: Source, layout: Layout, options: FileOptions, use: TableUse, offers: list[Offer]
) -> Chosen:
    """The one that the options pick, or the only one. A refusal says which option is needed."""
    offers = _of_right_kind(layout, offers)
    sheets = {offer.block.grid.sheet for offer in offers}
    told_by = []
    plain = [offer for offer in offers if _is_plain(layout, offer)]
    has_own_sex = any(offer.sex and not offer.has_sex_column for offer in plain)
    is_one_column = len({(id(offer.block), offer.parts) for offer in plain}) == 1
    if is_one_column and not (options.table or has_own_sex) and len(plain) < len(offers):
        rivals = [offer for offer in offers if offer not in plain]
        if not (options.sex and any(offer.sex for offer in rivals)):
            other = ", ".join(rivals[0].labels) or rivals[0].block.grid.sheet
            source.note(f"{cited(plain[0].labels[-1])} is read, not {cited(other)} (see --table).")
            offers, sheets = plain, set()

    offers, sex = _of_sex(source, options, use, offers)
    left = list(dict.fromkeys(offer.block.grid.sheet for offer in offers))
    if len(left) > 1:
        raise Refusal(
            "ambiguous",
            f"{source.name} has several sheets that fit: {', '.join(left)}. Pick one with --sheet.",
        )
    if len(sheets) > 1 and headings.sex_of_cell(left[0]) != sex:
        told_by.append(left[0])

    if options.year and len(offers) > 1:
        offers = [o for o in offers if any(p.year == options.year for p in o.parts)] or offers
    labels = [offer.labels for offer in offers]
    if options.country and (
        named := [one for one in offers if is_named(one.labels, options.country)]
    ):
        source.uses("country")
        told_by.append(options.country)
        offers, labels = named, [offer.labels for offer in named]
    # A table that the file does not name cannot be the wrong one.
    index = pick_table(source, options.table, labels) if len(offers) > 1 else 0
    if len(offers) > 1:
        told_by.append(telling_apart(labels)[index])
    elif options.table and is_named(labels[0], options.table):
        source.uses("table")
    return Chosen(offers[index], [*told_by, *filter(None, [sex])])


def _of_right_kind(layout: Layout, offers: list[Offer]) -> list[Offer]:
    """A workbook may hold a life table on one sheet and its scale on another."""

    def is_scale(offer: Offer) -> bool | None:
        stated = stated_measure(offer.block.lines_above)
        measure = offer.measure or (stated.measure if stated else None)
        return None if measure is None else measure == Measure.IMPROVEMENT

    wrong = layout.name != "improvement"
    return [offer for offer in offers if is_scale(offer) != wrong] or offers


def _of_sex(
    source: Source, options: FileOptions, use: TableUse, offers: list[Offer]
) -> tuple[list[Offer], str]:
    """The offers of the sex that is wanted, and its name if there was any choosing."""
    sexes = [offer.sex or headings.sex_in(offer.block.lines_above) for offer in offers]
    wanted = headings.sex_of_cell(options.sex or "") or None  # an unknown sex is no choice
    if len(set(sexes)) == 1 and not offers[0].has_sex_column:
        said = [*offers[0].labels[::-1], *offers[0].block.lines_above]
        require_sex(source, options, use, sexes[0], said)
        return offers, ""
    sexes = [sex or headings.UNISEX for sex in sexes]
    if wanted is None and len(set(sexes)) > 1:
        wanted = _sex_of_table(options, offers, sexes) or (use.sex if use.sex in sexes else None)
    try:
        sex = pick(source, "sex", wanted, sexes)
    except Refusal as refusal:
        headers = dict.fromkeys(cited(offer.parts[0].column.labels[-1]) for offer in offers)
        if len(headers) == 1:
            raise
        raise Refusal(refusal.code, f"{refusal.message} It has {first_few(headers, 12)}.") from None
    return [offer for offer, own in zip(offers, sexes, strict=True) if own == sex], sex


def _sex_of_table(options: FileOptions, offers: list[Offer], sexes: list[str]) -> str | None:
    """--table may name the sex too."""
    named = {
        sex
        for offer, sex in zip(offers, sexes, strict=True)
        if options.table and is_named(offer.labels, options.table)
    }
    return named.pop() if len(named) == 1 else None


def require_sex(
    source: Source, options: FileOptions, use: TableUse, sex: str, said: Sequence[str]
) -> None:
    """Hold the one sex of a file, if its words name one, against the sex that is wanted."""
    if not sex:
        return
    source.uses("sex")
    text = cited(next((text for text in said if headings.sex_in([text])), sex))
    wanted = headings.sex_of_cell(options.sex or "")
    if wanted and wanted != sex:
        refusal = refusal_of_choice(source, "sex", wanted, [sex])
        raise Refusal(refusal.code, f"{refusal.message} It says {text}.")
    # Schemes do value one sex on the other's table, so this is no refusal.
    if not wanted and use.is_for_one_sex and sex not in (use.sex, headings.UNISEX):
        source.note(f"it says {text}, but is used as the {use.sex} table.")
