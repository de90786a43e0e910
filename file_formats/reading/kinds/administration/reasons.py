"""What payroll's words for an event, or for why someone left, mean for their pension."""

import re

import numpy as np

from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.text import texts
from file_formats.reading.names import bare_name
from file_formats.reading.options import NO_EVENT, OTHER_REASONS
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.table import FileTable, quoted
from ledger.status import Event

NOT_UNDERSTOOD = "?"

# Whole cells, as bare names: `Death of spouse` is no death, and `Flexible retirement` no leaving.
_REASONS = {
    Event.LEAVE.value: "left leaver leaving exit resigned resignation voluntaryresignation quit "
    "dismissed dismissal misconduct grossmisconduct capability terminated termination redundancy "
    "redundant maderedundant voluntaryredundancy compulsoryredundancy laidoff endofcontract "
    "contractended contractend endoffixedterm endoffixedtermcontract endoftemporarycontract "
    "failedprobation mutualagreement newjob anotherjob otheremployment careerchange relocation "
    "personalreasons leftemployment leftemployer leftcompany leftservice leftscheme tupe "
    "tupetransfer optout optedout ceasedmembership ceasedactivemembership voluntary other",
    Event.RETIRE.value: "retired retirement retiring retiree earlyretirement normalretirement "
    "lateretirement ageretirement illhealthretirement retirementillhealth retirementage "
    "retirementearly retirementnormal retiredearly voluntaryretirement voluntaryearlyretirement",
    Event.DIE.value: "died death dead deceased deathinservice diedinservice passedaway",
}
# As a reason for leaving, a transfer is more often the employee's than that of their pension.
_ONLY_AS_EVENTS = {
    Event.TRANSFER.value: "transferred transferout",
    Event.REJOIN.value: "rejoined rejoiner rehire",
    # Not `deferred`, which is what a leaver is called.
    Event.DEFER.value: "deferretirement retirementdeferred postpone postponeretirement "
    "retirementpostponed",
}
_NO_REASON = ("", "na", "none")
# Any other code is asked about, since it could stand for a death.
_PAPDIS_CODES = {"0": "", "1": Event.LEAVE.value}
_CODE = re.compile(r"\d+|[^\W_]{1,2}")
_GRAVE = re.compile(r"(?i)\b(death|died|dead|deceased|passed away|retir)")


def _by_word(spellings: dict[str, str]) -> dict[str, str]:
    return {word: event for event, words in spellings.items() for word in (event, *words.split())}


def meanings(table: FileTable, column: str) -> np.ndarray:
    """Each row's event, NO_EVENT, NOT_UNDERSTOOD, or no text where the cell says nothing."""
    known = _by_word(_REASONS | _ONLY_AS_EVENTS if column == "event" else _REASONS)
    if column == "event":
        del known["other"], known["voluntary"]
    else:
        known |= dict.fromkeys(_NO_REASON, "")
    if bare_name(table.headers.get(column, "")) == "exitreasoncode":
        known |= _PAPDIS_CODES
    said = dict(table.options.leaving_reasons)
    otherwise = said.pop(OTHER_REASONS, NOT_UNDERSTOOD) if column != "event" else NOT_UNDERSTOOD
    known |= {bare_name(text): event for text, event in said.items() if text != OTHER_REASONS}
    if column in table:
        table.source.uses("leaving_reasons")
    different = distinct(texts(table, column).tolist())
    found = [
        known.get(bare_name(cell), NOT_UNDERSTOOD if _could_be_grave(str(cell)) else otherwise)
        for cell in different.cells
    ]
    return different.by_row(found, object)


def _could_be_grave(reason: str) -> bool:
    return sounds_grave(reason) or is_code(reason)


def is_code(reason: str) -> bool:
    """Whether it is a number or a letter or two, and so says nothing by itself."""
    return bool(_CODE.fullmatch(reason))


def sounds_grave(reason: str) -> bool:
    """Whether it speaks of a death or a retirement, and so must never pass for a mere leaving."""
    return bool(_GRAVE.search(reason))


def require_understood(table: FileTable, column: str, fine: np.ndarray) -> None:
    if fine.all():
        return
    cells = texts(table, column)

    def cause(row: int) -> str:
        if not cells[row]:
            return "the cell is empty."
        what = "one of leave, retire, transfer, die, rejoin, defer"
        return (
            f"{quoted(cells[row])} is not {what if column == 'event' else 'a known reason'}. Say "
            f"what it is with --leaving-reason {as_argument(cells[row])}=EVENT, where EVENT is "
            f"leave, retire, transfer, die, defer or {NO_EVENT}."
        )

    table.require(fine, column, cause)
