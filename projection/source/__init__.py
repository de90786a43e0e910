"""What a study is of, and the one place where its settings are resolved.

From the weakest to the strongest, a setting comes from its default, the books' members, a preset,
the scheme file as amended for each year, the last valuation's assumptions, an amendment since that
valuation, and `--set`. `loading` puts those together into a `StudySource`, `bearing` says which of
them a study has no use for, and `provenance` records both.
"""

from projection.source.loading import load_study_source, source_of_the_books
from projection.source.provenance import Provenance, StudyRecord, record_of
from projection.source.question import Question, StudyKind
from projection.source.snapshot import BooksSnapshot
from projection.source.study_source import StudySource
from valuation.scheme.changing import Changes

__all__ = [
    "BooksSnapshot",
    "Changes",
    "Provenance",
    "Question",
    "StudyKind",
    "StudyRecord",
    "StudySource",
    "load_study_source",
    "record_of",
    "source_of_the_books",
]
