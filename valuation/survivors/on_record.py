"""What members are told of their partners: who is on record, and what a pension for them costs."""

from dataclasses import replace
from enum import StrEnum
from typing import cast

import numpy as np

from ledger.relations import NOT_KNOWN
from policies.actuarial.mortality import AGES
from policies.settling import DeclaredTerms, Settles, cost_of
from policies.year import Members
from valuation.closing import Closing
from valuation.settling.standing import declared_terms, nothing_happens, rights_at
from valuation.survivors.partners import Partnerships


class PartnerStatus(StrEnum):
    """Whom a member's pension would pass to."""

    ON_RECORD = "on-record"
    ASSUMED = "assumed"  # nothing is on record
    NONE = "none"  # on record as having none
    DECLINED = "declined"  # retired without the cover

    @property
    def may_inherit(self) -> bool:
        return self in (PartnerStatus.ON_RECORD, PartnerStatus.ASSUMED)


def partner_statuses(partnerships: Partnerships, day: int) -> np.ndarray:
    """Each member's, at the end of a day."""
    found = partnerships.on(day)
    statuses = np.empty(len(found), object)
    statuses[:] = PartnerStatus.NONE
    statuses[found > 0] = PartnerStatus.ON_RECORD
    statuses[found == NOT_KNOWN] = PartnerStatus.ASSUMED
    statuses[partnerships.declined_on <= day] = PartnerStatus.DECLINED
    return statuses


def partners_alone(members: Members) -> Members:
    """Some members' partners, as lives of their own whose pension starts now."""
    partners = members.partners
    if partners is None:
        raise LookupError("these members have no partners")
    return Members(partners.age, partners.sex, partners.age, partners.part_age)


def pension_prices(closing: Closing, lives: Members) -> np.ndarray:
    """On a closing's terms, of 1 a year from when each life's pension starts.

    There is a life for each of the closing's members.
    """
    nobody = np.zeros(len(lives), bool)
    terms = DeclaredTerms(**declared_terms(closing, lives, nothing_happens(nobody)))
    if terms.curve is None and closing.scheme.rule.needs_curve:  # as a new scheme settles
        terms = replace(terms, curve=np.zeros(AGES + 1))
    rights = replace(rights_at(closing), retired=nobody)
    return cost_of(cast(Settles, closing.scheme.rule), rights, np.ones(len(lives)), terms)
