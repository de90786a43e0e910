"""What `sustainable-increase` tells members beyond its wording."""

from policies.abilities import MemberFacts
from policies.closing import Prospects
from policies.rules.sustainable_increase.stored import Held
from policies.year import Figure


def member_facts(prospects: Prospects) -> list[MemberFacts]:
    """The transfer value, for those who can still transfer."""
    valued = prospects.valued
    values = valued.held(Held.TRANSFER_VALUE).tolist()
    facts = []
    for retired, value in zip(valued.retired.tolist(), values, strict=True):
        if retired:
            facts.append(MemberFacts())
        else:
            figure = Figure("transfer_value", "transfer_value", value, "money")
            facts.append(MemberFacts([figure]))
    return facts
