"""What a scheme can put into its own words, and when its regulations ask for that."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from ledger.annotations import Annotation, unreversed
from ledger.books import Books
from policies.regulations import Duty, Regulations


class About(Enum):
    VALUATION = auto()  # they lapse when it is reopened
    MISAPPLIED = auto()  # the same, for one that replaces an adjustment which had taken effect
    SCHEME = auto()  # they hold for every year, until they are replaced


@dataclass(frozen=True)
class Topic:
    name: str  # as users give it, and as it is stored
    title: str
    about: About
    duty: Duty | None = None  # that asks for it


CERTIFICATE = Topic("certificate", "The actuary's certificate", About.VALUATION, Duty.CERTIFICATE)
DERIVATION = Topic(
    "derivation",
    "How the method and assumptions were derived",
    About.VALUATION,
    Duty.ASSUMPTIONS_DERIVED,
)
CHANGES = Topic(
    "changes",
    "Why the method and assumptions did or did not change",
    About.VALUATION,
    Duty.ASSUMPTIONS_CHANGED,
)
PENSION_CREDITS = Topic("pension_credits", "Pension credit members", About.VALUATION)
REMARKS = Topic("remarks", "Remarks", About.VALUATION)

CAUSE = Topic("cause", "Why it happened", About.MISAPPLIED, Duty.REPORT_TO_REGULATOR)
REMEDY, TIMETABLE, IMPACT, PREVENTION = (
    Topic(name, title, About.MISAPPLIED, Duty.MISAPPLIED_ADJUSTMENT)
    for name, title in {
        "remedy": "What will be done to put it right",
        "timetable": "When that will be done",
        "impact": "Any harm to the scheme's ability to pay pensions, and how it will be met",
        "prevention": "How it will be prevented in future",
    }.items()
)
CONTRIBUTIONS, RISKS, WINDING_UP, ENQUIRIES = (
    Topic(name, title, About.SCHEME, Duty.PUBLICATION)
    for name, title in {
        "contributions": "What members and employers pay in",
        "risks": "How the trustees monitor risks",
        "winding_up": "What would happen if the scheme were wound up",
        "enquiries": "Whom to ask",
    }.items()
)

TOPICS = {
    topic.name: topic
    for topic in (
        *(CERTIFICATE, DERIVATION, CHANGES, PENSION_CREDITS, REMARKS),
        *(CAUSE, REMEDY, TIMETABLE, IMPACT, PREVENTION),
        *(CONTRIBUTIONS, RISKS, WINDING_UP, ENQUIRIES),
    )
}


@dataclass(frozen=True)
class Words:
    """Those that stand for a year, in today's books."""

    books: Books
    year: int
    regulations: Regulations | None
    supplied: dict[str, Annotation]  # by topic

    @classmethod
    def of(cls, books: Books, year: int, regulations: Regulations | None = None) -> "Words":
        """Of several on one topic, the latest counts."""
        valuation = books.valued.get(year)
        supplied = {
            one.topic: one
            for one in unreversed(books)
            if one.valuation == valuation or TOPICS[one.topic].about is About.SCHEME
        }
        return cls(books, year, regulations, supplied)

    def text(self, topic: Topic) -> str | None:
        return self.supplied[topic.name].text(self.books) if topic.name in self.supplied else None

    def asked_by(self, topic: Topic) -> str | None:
        """The paragraph of the scheme's regulations that asks for these words, if any does."""
        if not (self.regulations and topic.duty):
            return None
        if topic.about is About.VALUATION and self.year < self.books.first_year:
            return None  # an opening takes on what was valued elsewhere
        # A first valuation has none to differ from. Its published summary looks to the application.
        is_first = self.year - 1 not in self.books.valued
        duty = Duty.PUBLICATION if topic is CHANGES and is_first else topic.duty
        return self.regulations.paragraphs.get(duty)

    def missing(self, about: About) -> Iterator[tuple[Topic, str]]:
        """Each topic that is asked for and has no words, with its paragraph."""
        for topic in TOPICS.values():
            is_lacking = topic.about is about and topic.name not in self.supplied
            if is_lacking and (paragraph := self.asked_by(topic)):
                yield topic, paragraph
