"""What a scheme has yet to supply for its reports."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from administration.annotations.misapplied import misapplied
from administration.annotations.topics import About, Topic, Words
from administration.checks.findings import Code, Finding
from administration.checks.survey import Survey
from ledger.books import Books
from ledger.years import date_of
from valuation.scheme.stored import scheme_batch
from valuation.scheme.storing import stored_scheme


def missing_from_reports(survey: Survey) -> Iterator[Finding]:
    """Each year is held to the regulations that it was valued under."""
    books = survey.books
    lacking: dict[tuple[Topic, str], list[int]] = defaultdict(list)
    for words in _of_regulated_years(books):
        yield from _of_misapplied(words)
        for missing in words.missing(About.VALUATION):
            lacking[missing].append(words.year)
    for (topic, paragraph), years in lacking.items():
        year = years[0] if len(years) == 1 else "YEAR"
        yield _missing(topic, paragraph, f"the reports of {_in_runs(years)}", year)
    coming = Words.of(books, books.open_year, survey.scheme.rule.regulations)
    for topic, paragraph in coming.missing(About.SCHEME):
        yield _missing(topic, paragraph, "what is to be published", books.open_year)


def _of_regulated_years(books: Books) -> Iterator[Words]:
    for _, of_one_scheme in groupby(books.valued, lambda year: scheme_batch(books, year)):
        years = list(of_one_scheme)
        if regulations := stored_scheme(books, years[0]).rule.regulations:
            yield from (Words.of(books, year, regulations) for year in years)


def _missing(topic: Topic, paragraph: str, where: str, year: int | str) -> Finding:
    advice = f"Supply it with `cdc annotate {year} --text {topic.name}=...`."
    message = f"{topic.title} is missing from {where} ({paragraph}). {advice}"
    return Finding(Code.WORDS_MISSING, None, message)


def _in_runs(years: list[int]) -> str:
    """As in: 2016 to 2019, 2021."""
    runs = [
        [year for _, year in run]
        for _, run in groupby(enumerate(years), lambda one: one[1] - one[0])
    ]
    return ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _of_misapplied(words: Words) -> Iterator[Finding]:
    """It lasts until both documents can be made whole."""
    year, missing = words.year, dict(words.missing(About.MISAPPLIED))
    if not missing or not (found := misapplied(words.books, year)):
        return
    applied = " and ".join(f"{one.applied:+.4%}" for one in found)
    paragraphs = "; ".join(dict.fromkeys(missing.values()))
    yield Finding(
        Code.ADJUSTMENT_MISAPPLIED,
        None,
        f"An adjustment of {applied} took effect on {date_of(found[0].since)}, but {year} has "
        f"since been valued to {found[0].due:+.4%}. Members and the regulator are to be told "
        f"({paragraphs}). Supply {', '.join(topic.name for topic in missing)} with `cdc annotate "
        f"{year}`, and write `cdc report {year} --kind misapplied-notice` and `misapplied-report`.",
    )
