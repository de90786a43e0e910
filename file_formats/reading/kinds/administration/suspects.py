"""The unused columns that stop an administrator's file, and those that never do.

The patterns are for words in lower case with single spaces between them: see `Suspect`. A column
that a layout reads is not unused, so nothing need be taken out of here when one is added there.
"""

from file_formats.reading.tables.layout import Suspect

# Words that may follow the one that says what a column holds, as in `AVC amount this period`.
_AND_NO_MORE = (
    r"( (amounts?|amt|value|total|paid|due|payable|deducted|deductions?|payments?|this|current"
    r"|period|month|monthly|pcm|pa|net|gross|in|pence|gbp|eur|usd|chf|employee|employer|ee|er|\d+))*$"
)

# What else payroll deducts: other countries' social insurance, and benefits that are no pension.
_OTHER_DEDUCTIONS = (
    r"cpp|qpp|ei|qpip|oasdi|medicare|futa|suta|[kpr]v|health\w*|medical|dental|vision|hsa|fsa"
    r"|life (assurance|cover)|group life|cycle|bikes?|cars?|childcare|vouchers?|parking|gym"
    r"|charity|charitable|giving|union|club"
)
# A header with these words may speak of a sacrifice, and yet hold none that goes to the scheme.
NO_SACRIFICE = rf"pre|post|before|after|less|{_OTHER_DEDUCTIONS}"
# Headers of numbers that are not paid to the scheme. Rates and totals to date need no mention.
HARMLESS = (
    r"(nics?|ni)(?! (saving|uplift|rebate))|prsi|usc|fica|insurance|social security|state|projected"
    r"|(?<!pre )(?<!post )(?<!before )(?<!after )tax\w*|vat|paye|loans?|levy|allowances?"
    r"|thresholds?|limits?|(pre|post|before|after|less)( salary)? (sacrifice|exchange)"
    r"|(earnings|pay|salary|gross) (for|subject to) .*|earnings in .*|of which"
    r"|previous|prior|last (month|period|year)"
    r"|(pay|salary|earnings|wages?|overtime|hours|days|basis|cost|expenses|balance|ssp|smp|spp)"
    rf"{_AND_NO_MORE}"
    rf"|^(total )?(gross|net|basic|bonus|commission|holiday|deductions){_AND_NO_MORE}"
    rf"|^(?!.*\b(pensions?|avcs?)\b)(.* )?({_OTHER_DEDUCTIONS})"
)
HARMLESS_IN_BALANCES = r"of which|projected|estimated"

_PAYER = r"(employee|employer|member|company|ee|er)s?( s)?"
_VOLUNTARY = r"\w*avcs?|apcs?|voluntary|additional|added|extra|top ?ups?|one off|single premium"
_A_SHARE = (
    r"contributions?|contribs?|conts?|pensions?|sacrificed?|sal ?sac|salary exchange|smart"
    r"|match(ing|ed)?|lump sum|catch ?up|roth|deferrals?|\w*beitrag|premiums?|ees?|ers?"
    r"|\w*umwandlung|\w*zuschuss|profit shar(e|ing)|safe harbou?r|non ?elective|super(annuation)?"
    r"|(award or )?productivity"
    rf"|nic? (saving|uplift|rebate)s?|{_PAYER} (amount|share|deduction|total|payment|regular|other)"
)
_A_CORRECTION = (
    rf"(^|({_PAYER}|contributions?|pension|period) )"
    r"(adjust\w*|adj|arrears|backdated|corrections?|refunds?|reversals?|rebates?)"
)
_ANY_AMOUNT = r"^(other |second |special )?(amount|amt|total|payment|debit|credit)"
_MAY_BE_PAY = r"^(payment|total payments?|(amount|total) paid)$"


def _ending_in(*patterns: str) -> str:
    """`Pension band` and `Contribution period` are named for their last word, and hold no money."""
    return f"({'|'.join(patterns)}){_AND_NO_MORE}"


_SIGN = (
    r"signs?|dr ?cr|cr ?dr|d ?c|c ?d|(?<!direct )debit|credit|direction|s h|soll haben|cdt dbt ind"
)
_STATE = r"type|status|state|kind|action|reason|transaction|movement|entry|indicator|ind|flag"
_DEBIT = r"^(dr|db|dbit|debit|soll)$"
_CREDIT = r"^(cr|crdt|credit|haben)$"
_UNDONE = (
    r"refund(ed)?|revers(al|ed?)|cancell?ed|void(ed)?|rejected|failed|bounced|deleted"
    r"|returned(?! (from|to work))|clawback|storno|^unpaid$|not paid"
)
_YES = r"^(y|yes|true|1|x)$"
_MINUS = "Write what is taken back with a minus, and leave out what was never paid."
_TAKEN_BACK = (
    Suspect(
        what="a payment that was undone",
        header=_STATE,
        cells=_UNDONE,
        even_unheaded=True,
        unless_taken_back=True,
        advice=_MINUS,
    ),
    Suspect(
        what="a payment that was undone",
        header=rf"^(is )?({_UNDONE})( flag| indicator)?$",
        cells=_YES,
        unless_taken_back=True,
        advice=_MINUS,
    ),
)


def _sign(header: str, cells: str, **unless: str) -> Suspect:
    return Suspect(
        what="the amount's sign",
        header=header,
        cells=cells,
        even_unheaded=header == _STATE,
        unless=unless,
        unless_taken_back=True,
        advice=_MINUS,
    )


_NAME_THE_AMOUNT = (
    "If it is paid as well, name it with --column voluntary=HEADER or sacrifice=HEADER, or add it "
    "to a payer's amount with --column employee_2=HEADER or employer_2=HEADER (then _3 and so on). "
    "If it is paid instead of a column that is read, name it as that one."
)
IN_CONTRIBUTIONS = (
    _sign(_SIGN, rf"{_DEBIT}|^(d|s|-|minus|neg\w*)$"),
    _sign(_STATE, rf"{_DEBIT}|^-$"),
    *_TAKEN_BACK,
    Suspect(
        what="a further amount",
        header=_ending_in(_VOLUNTARY, _A_SHARE, _A_CORRECTION),
        advice=_NAME_THE_AMOUNT,
    ),
    Suspect(
        what="a further amount",
        header=_ending_in(f"(?!{_MAY_BE_PAY}){_ANY_AMOUNT}"),
        advice=_NAME_THE_AMOUNT,
    ),
    Suspect(
        what="a further amount", header=_MAY_BE_PAY, unless_like_pay=True, advice=_NAME_THE_AMOUNT
    ),
)
# An expense is a debit and money for the reserve is a credit, so only the opposite says anything.
IN_CASH = (
    _sign(_SIGN, r"^(-|minus|neg\w*)$", kind="expenses?|costs?"),
    _sign(_SIGN, rf"{_DEBIT}|^[ds]$", kind="expenses?|costs?"),
    _sign(_SIGN, rf"{_CREDIT}|^[ch]$", kind="reserve"),
    _sign(_STATE, _DEBIT, kind="expenses?|costs?"),
    _sign(_STATE, _CREDIT, kind="reserve"),
    *_TAKEN_BACK,
    Suspect(
        what="a further amount",
        header=_ending_in(_A_CORRECTION, _ANY_AMOUNT, "fees?|charges?|paid (in|out)"),
        advice="If it is to be booked, give it a row of its own.",
    ),
)
_OUT = r"^(transfer(red)? )?(out|outgoing|outbound|outward)$|^(tv|transfer) ?out$"
IN_TRANSFERS = (
    Suspect(
        what="a transfer out",
        header=rf"{_SIGN}|{_STATE}|in out|event",
        cells=rf"{_OUT}|{_DEBIT}|^(-|minus)$",
        even_unheaded=True,
        advice="This file is for money that came in. One out is the event `transfer`.",
    ),
    Suspect(
        what="money that has not come",
        header=_STATE,
        cells=rf"{_UNDONE}|pending|requested|awaited|awaiting|expected|quoted?|not received",
        even_unheaded=True,
        advice="Leave out what the fund has not received.",
    ),
    Suspect(
        what="a further amount",
        header=_ending_in(_VOLUNTARY, _A_CORRECTION, _ANY_AMOUNT, "fees?|charges?|received"),
        advice="The amount that is read must be all that the fund received for the member.",
    ),
)
IN_BALANCES = (
    Suspect(
        what="a further balance",
        header=_ending_in(
            rf"({_VOLUNTARY}|transfer(red)? in)( (pot|fund|capital|pension|balance))?",
            _A_CORRECTION,
        ),
        advice="If it is the member's, add it to a column that is read.",
    ),
    Suspect(
        what="a pension",
        header=_ending_in("^(monthly|quarterly|weekly) pension"),
        cells=r"\d*[1-9]\d*",
        unless={"pension": r"\S+"},
        advice="If it is the member's, name it with --column pension=HEADER.",
    ),
)

_REASON = r"reasons?|cause|outcome|(?<!benefit )(?<!scheme )(?<!plan )(?<!previous )(status|type)"
_UNDATED = {"date": "^blank$", "exit_date": "^blank$"}
_NAME_THE_REASON = "If it says why they left, name it with --column leaving_reason=HEADER."


def _reason(what: str, words: str, event: str) -> Suspect:
    return Suspect(
        what=what,
        header=_REASON,
        cells=words,
        even_unheaded=True,
        # Nothing is booked for a row without a date, and an event that says the same is enough.
        unless={"event": f"{words}|{event}", "leaving_reason": words, **_UNDATED},
        advice=_NAME_THE_REASON,
    )


_DEATH = r"death|died|dead|deceased"
IN_EVENTS = (
    _reason("a death", _DEATH, "die"),
    _reason("a retirement", r"retire\w*", rf"die|{_DEATH}|defer|postpone\w*"),
    _reason("a transfer", r"^transfer(red)?( out)?$", rf"die|{_DEATH}|retire\w*"),
    Suspect(
        what="a code for why they left",
        header=r"reasons?",
        cells=r"^([a-z]{1,2}|[2-9]|[1-9]\d|0[2-9])$",
        unless={"event": r"\w+", "leaving_reason": r"(?!blank)\w+", **_UNDATED},
        advice=_NAME_THE_REASON,
    ),
    Suspect(
        what="a death",
        header=rf"^(date (of )?)?({_DEATH}|dod)( date| on)?$",
        cells=rf"\d\d+|{_YES}",
        unless={"event": f"die|{_DEATH}", "leaving_reason": _DEATH},
        advice="Give the death a row with the event `die`.",
    ),
)

_RELATIVES = (
    r"(step|grand)?(child(ren)?|son|daughter)|orphan|parent|mother|father|brother|sister|sibling"
    r"|niece|nephew|friend"
)
IN_DEPENDANTS = (
    Suspect(
        what="someone who is no partner",
        header=r"relation\w*|type|kind|role|category",
        cells=_RELATIVES,
        even_unheaded=True,
        advice="Only a partner gets a pension, so leave the others out.",
    ),
    Suspect(
        what="a partnership that has ended",
        header=r"relation\w*|type|status",
        cells=r"ex|former|divorced|separated|ended",
        unless={"end_date": r"\d+", "dependant_id": "^(blank|none)$"},
        advice="Give it an end_date.",
    ),
    Suspect(
        what="a death",
        header=rf"^(?!(member|employee))(.* )?({_DEATH}|dod)",
        cells=rf"\d\d+|{_YES}",
        advice="Book it afterwards, as the event `die` under the dependant's ID.",
    ),
)

IN_PAYEES = (
    Suspect(
        what="someone other than the member",
        header=r"relation\w*|type|kind|role|category",
        cells=rf"{_RELATIVES}|spouse|wife|husband|partner|nominee|beneficiary|estate|executor",
        even_unheaded=True,
        unless={"role": r"(?!blank)\w+", "share": r"(?!blank)\w+"},
        advice="Without a role or a share, the member's own pension goes to this account.",
    ),
    Suspect(
        what="an account that is no longer used",
        header=r"status|state",
        cells=r"closed|old|former|previous|inactive|superseded|cancell?ed|revoked",
        advice="Leave it out.",
    ),
)

_NOT_DATED = dict.fromkeys(("exit_date", "opt_out_date", "death_date"), r"\d+")
_A_DATE = r"\d+ \w+ \d+|\d{5,8}"
_NAME_THE_DATE = (
    "Name the day on which they left with --column exit_date=HEADER, or with opt_out_date=HEADER "
    "if they only left the scheme."
)
IN_PAYROLL = (
    *IN_CONTRIBUTIONS,
    Suspect(
        what="a death or a retirement",
        header=_REASON,
        cells=rf"{_DEATH}|retire\w*",
        even_unheaded=True,
        unless={"leaving_reason": rf"{_DEATH}|retire\w*", "death_date": r"\d+"},
        advice=_NAME_THE_REASON,
    ),
    Suspect(
        what="a leaving",
        header=_REASON,
        cells=r"^(left|leaver|terminated|opt(ed)? out)",
        even_unheaded=True,
        unless=_NOT_DATED,
        advice=_NAME_THE_DATE,
    ),
    Suspect(
        what="a leaving",
        header=rf"^(?!.*(window|period|ref|reason))(.* )?(leaver|leaving|left|exit|terminat\w+"
        rf"|opt(ed)? out|ceased?|cessation|{_DEATH}|retired|austritt\w*|uit ?dienst|sortie|dol)",
        cells=rf"{_A_DATE}|{_YES}",
        unless=_NOT_DATED,
        advice=_NAME_THE_DATE,
    ),
    Suspect(
        what="a leaving",
        header=r"^(date )?(end(ed)?|finish(ed)?|term|separation|last (working )?day)( date)?$",
        cells=_A_DATE,
        unless=_NOT_DATED,
        unless_full=True,
        advice=_NAME_THE_DATE,
    ),
    Suspect(
        what="a code for why they left or paid nothing",
        header=r"reasons?|partial pension code",
        cells=r"^([a-z]{1,2}|0?[1-9]\d?)$",
        unless={"leaving_reason": r"(?!blank)\w+"},
        advice=f"{_NAME_THE_REASON} {_NAME_THE_DATE}",
    ),
    Suspect(
        what="a date, perhaps of leaving",
        header="",
        cells=r"^(\d{4} \d\d? \d\d?|\d\d? (\d\d?|[a-z]{3}) (\d\d|\d{4}))",
        even_unheaded=True,
        advice="If it is, name it with --column exit_date=LETTER, and any reason with --column "
        "leaving_reason=LETTER.",
    ),
)
