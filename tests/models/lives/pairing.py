"""Random partners for working lives. Each couple follows a story, and chance decides all else."""

from dataclasses import replace
from itertools import cycle

from models.lives.drawing import days
from models.lives.life import Event, NoPartner, PartnerDeath, Partnership, Separation
from models.scheme import FIRST_YEAR

# Those who die take their stories from the first list, so that most leave a survivor.
OF_THE_DYING = (
    *("together", "replaced", "outlived_briefly", "weds", "outlived_by_years"),
    *("remarries", "widowed", "parts", "unsaid"),
)
OF_THE_OTHERS = (*OF_THE_DYING, "single")


def pair_off(scheme, draw, lives, last_day):
    """Add partners to the lives. The ID of one is that of the member, with a number."""
    stories = {
        True: cycle(OF_THE_DYING),
        False: cycle(draw.sample(OF_THE_OTHERS, len(OF_THE_OTHERS))),
    }
    for member in draw.sample(list(lives), len(lives)):
        life = lives[member]
        deaths = [event.day for event in life.all(Event) if event.kind == "die"]
        writer = _Writer(scheme, draw, member, life, min([last_day, *deaths]))
        life.facts += getattr(writer, next(stories[bool(deaths)]))()
        if scheme.kind == "reserve-ratio":
            life.facts = [_with_a_choice(fact, draw) for fact in life.facts]


def _with_a_choice(fact, draw):
    is_retirement = isinstance(fact, Event) and fact.kind == "retire"
    return replace(fact, cover=draw.choice(["yes", "no", "no"])) if is_retirement else fact


class _Writer:
    def __init__(self, scheme, draw, member, life, end):
        """Partnerships change until `end`."""
        self.draw = draw
        self.member = member
        self.life = life
        self.start = max(scheme.first_day(FIRST_YEAR), life.joining.day)
        self.end = end
        # Two days on which something can happen, in order.
        between = range(1, max((end - self.start).days, 3))
        self.first, self.second = (self.start + days(n) for n in sorted(draw.sample(between, 2)))

    def unsaid(self):
        return []

    def single(self):
        return [NoPartner(self._long_ago)]

    def together(self):
        return [self._partnership(1, self._long_ago)]

    def weds(self):
        return [self._partnership(1, self.first)]

    def widowed(self):
        return [*self.together(), PartnerDeath(self.first, self._id(1))]

    def parts(self):
        return [*self.together(), Separation(self.first, self._id(1))]

    def remarries(self):
        return [*self.widowed(), self._partnership(2, self.second)]

    def replaced(self):
        return [*self.parts(), self._partnership(2, self.second)]

    def outlived_briefly(self):
        return [*self.together(), self._dies_after(self.draw.randrange(1, 90))]

    def outlived_by_years(self):
        return [*self.together(), self._dies_after(self.draw.randrange(370, 600))]

    def _dies_after(self, count):
        return PartnerDeath(self.end + days(count), self._id(1))

    @property
    def _long_ago(self):
        """Whoever joins later brings their partner along."""
        return self.start - days(400) if self.life.joining.day < self.start else self.start

    def _id(self, number):
        return f"{self.member}+{number}"

    def _partnership(self, number, day):
        born = self.life.joining.born + days(self.draw.randrange(-3000, 4000))
        return Partnership(day, self._id(number), min(born, self.start - days(27 * 365)))
