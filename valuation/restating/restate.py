"""One restatement: from late news to a batch that is ready to be sealed."""

from dataclasses import dataclass

import numpy as np

from ledger.batch import Batch
from ledger.facts import RestatementFacts
from ledger.relations import by_household, households
from ledger.rows import Rows, joined, size
from policies.settling import settling
from valuation.closing import latest_closing
from valuation.methods import Method
from valuation.restating.closings import Closings
from valuation.restating.concerned import refuse_contradictions, starting_years, that_matters
from valuation.restating.late_news import late_news
from valuation.restating.posting import Changes, post_restatement
from valuation.restating.replay import replay


@dataclass(frozen=True)
class Restatement:
    """What a restatement's batch will say of itself, and what it changed."""

    facts: RestatementFacts
    changes: list[Changes]


def restate(batch: Batch, late: Rows, news_after: int, may_refuse: bool) -> Restatement | None:
    """Restate those whom `late` concerns, or return None if it changes nothing.

    `late` is the late news since the batch `news_after`. Under a rule that cannot settle single
    members, what contradicts a valuation is refused if `may_refuse`, and all else left as it is.
    """
    books = batch.books
    closing = latest_closing(books)
    rule = closing.scheme.rule
    if settling(rule) is None:
        if may_refuse:
            refuse_contradictions(closing, late)
        return None

    if news_after:  # a member is restated on all their late news, or on none
        concerned = households(books, np.unique(late["member"]))
        late = joined([late, late_news(books, members=concerned)])
    late = that_matters(closing, late)
    if not size(late):
        return None
    keys = households(books, np.unique(late["member"]))
    years = starting_years(books, keys, late)
    closings = Closings(books)
    changes = []
    for year in np.unique(years).tolist():
        for some in by_household(books, keys[years == year]):
            replayed = replay(closings, books, some, year)
            changes.append(post_restatement(batch, closing.part(some), replayed))

    changes = [one for one in changes if len(one.keys)]
    if not changes:
        return None
    method = Method.latest(rule)
    facts = RestatementFacts(
        valuation=closing.header.id,
        news_after=news_after,
        rows=sum(len(one.keys) for one in changes),
        amount=sum(int(one.cost.sum()) for one in changes),
        method=method.job,
        rule_method=method.rule,
    )
    return Restatement(facts, changes)
