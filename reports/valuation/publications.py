"""What a scheme publishes: its design, a summary of its valuation, and its model."""

from dataclasses import replace

from administration.annotations.topics import (
    CONTRIBUTIONS,
    ENQUIRIES,
    RISKS,
    WINDING_UP,
    Topic,
    Words,
)
from projection.source import Question, StudyKind, record_of, source_of_the_books
from reports.rendering.document import Document, Passage, ReportSection
from reports.rendering.notation import long_date
from reports.settings.wording import SettingWords
from reports.studies.assumptions import assumptions_section
from reports.valuation.decision import subtitle, valuation_document
from reports.valuation.method import method_passage, method_sections, terms_table
from reports.valuation.own_words import passages
from reports.valuation.results import results_section
from valuation.closing import Closing
from valuation.scheme.model import Scheme
from valuation.settings_used import terms_of
from valuation.summary import stored_summary

_NO_PROMISE = (
    "There is no promise or guarantee of the rate or amount of benefits. They can go up or down, "
    "and can be reduced both before and after they become payable."
)
_THE_MODEL = (
    "The future pensions on members' statements come from one projection of the whole scheme, "
    "which starts from its assets and members at the valuation.",
    "The projection follows many scenarios of returns, interest rates and prices. In each year of "
    "each scenario, members join, pay in, leave, retire and die as assumed, and the scheme's "
    "own rule adjusts benefits as a valuation would. Every member has the same scenarios.",
    "A statement shows the pension that one scenario in twenty falls short of, the middle one, and "
    "the one that one in twenty exceeds. Each is in today's prices: the rise in prices in its own "
    "scenario is taken out. These are illustrations, and no promise or guarantee.",
    "A member's share of the assets and their pension so far are not projected. They are the "
    "figures of the valuation itself.",
)


def design_document(scheme: Scheme, words: Words) -> Document:
    """The scheme's terms, without the estimates that each valuation makes anew."""
    assumable = (f"policy.{key}" for key in scheme.rule.Assumptions.model_fields)
    estimates = set(filter(SettingWords(scheme.rule.kind).is_in_percent, assumable))
    terms = {name: value for name, value in terms_of(scheme).items() if name not in estimates}
    table = terms_table("Terms", scheme.rule.kind, terms)
    method = replace(method_passage(scheme), title="How benefits build up and are adjusted")
    return Document(
        title=f"The scheme's design in {words.year}",
        subtitle=subtitle(scheme.settings.name, scheme.rule.kind, scheme.settings.currency),
        findings=[_NO_PROMISE],
        sections=[
            *(ReportSection(part.title, [part]) for part in (method, table)),
            *_sections(words, CONTRIBUTIONS, RISKS, WINDING_UP, ENQUIRIES),
        ],
    )


def summary_document(closing: Closing, words: Words) -> Document:
    """Without the valuation's warnings and its rule's tables, which can single out members."""
    valuation = stored_summary(closing)
    decision = valuation_document(valuation)
    return replace(
        decision,
        title=f"Summary of the valuation at {long_date(valuation.date)}",
        warnings=[],
        sections=[
            results_section(closing),
            *method_sections(valuation, closing, words),
            ReportSection("The model", [Passage("The model", _THE_MODEL)]),
            *_sections(words, ENQUIRIES),
        ],
    )


def model_document(closing: Closing, words: Words) -> Document:
    """With the settings from which that year's statements look ahead."""
    valuation = stored_summary(closing)
    source = source_of_the_books("the books", words.books, closing.year)
    if closing.record.method == 1:  # as its statements were made
        source = source.changed({"population.foresight": True})
    inputs, _ = record_of(source, Question(StudyKind.STATEMENTS))
    method = replace(method_passage(source.scheme), title="The rule")
    return Document(
        title=f"The model behind the statements at {long_date(valuation.date)}",
        subtitle=subtitle(valuation.scheme, valuation.rule, valuation.currency),
        findings=_THE_MODEL,
        sections=[
            ReportSection(method.title, [method]),
            assumptions_section(inputs),
            *_sections(words, ENQUIRIES),
        ],
    )


def _sections(words: Words, *topics: Topic) -> list[ReportSection]:
    return [ReportSection(one.title, [one]) for one in passages(words, *topics)]
