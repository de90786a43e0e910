"""ISO 20022's codes for why a credit transfer was rejected or returned, in words."""

from typing import NamedTuple

_MEANINGS = {
    "AB05": "the payee's bank did not answer in time",
    "AB08": "the payee's bank was offline",
    "AC01": "the account number is incorrect",
    "AC02": "the scheme's account number is invalid",
    "AC03": "the payee's account number is invalid",
    "AC04": "the account is closed",
    "AC05": "the scheme's account is closed",
    "AC06": "the account is blocked",
    "AC07": "the payee's account is closed",
    "AC13": "the scheme's account is of the wrong type",
    "AC14": "the payee's account is of the wrong type",
    "AG01": "the account does not allow such payments",
    "AG02": "the bank's operation code is invalid",
    "AGNT": "a wrong bank is named",
    "AM01": "the amount is zero",
    "AM02": "the amount is over what is allowed",
    "AM03": "the currency is not allowed",
    "AM04": "the funds are insufficient",
    "AM05": "it is a duplicate",
    "AM09": "the amount is wrong",
    "AM10": "the control sum is wrong",
    "AM12": "the amount is invalid",
    "AM14": "the amount is over the limit agreed with the bank",
    "AM16": "the file's control sum is wrong",
    "AM17": "the block's control sum is wrong",
    "AM18": "the number of payments is wrong",
    "BE01": "the name does not match the account",
    "BE04": "the payee's address is missing",
    "BE05": "the sender is not recognised",
    "BE06": "the payee is not known to the bank",
    "BE07": "the scheme's address is missing",
    "CH03": "the execution date is too far ahead",
    "CH04": "the execution date is too far in the past",
    "CNOR": "the payee's bank cannot be reached under this BIC",
    "CURR": "the currency is wrong",
    "CUST": "the customer asked for it",
    "DNOR": "the scheme's bank cannot be reached under this BIC",
    "DS02": "an authorised user cancelled the order",
    "DT01": "the date is invalid",
    "DU01": "the bank has had a file with this ID before",
    "DU02": "the bank has had a block with this ID before",
    "DU03": "the bank has had this payment before",
    "DU04": "the bank has had a payment with this ID before",
    "DU05": "the bank has had an instruction with this ID before",
    "DUPL": "it is a duplicate",
    "ED05": "settlement failed",
    "ERIN": "the payee's bank takes no extended remittance information",
    "FF01": "the file's format is invalid",
    "FOCR": "it was recalled",
    "FR01": "fraud is suspected",
    "FRAD": "fraud is suspected",
    "MD07": "the payee has died",
    "MS02": "the payee refused it, and gave no reason",
    "MS03": "the bank gives no reason",
    "NARR": "see the bank's own words",
    "RC01": "the BIC is incorrect",
    "RC07": "the payee's BIC is invalid",
    "RF01": "the reference is not unique",
    "RR01": "the scheme's account or identification is missing, which the law requires",
    "RR02": "the scheme's name or address is missing, which the law requires",
    "RR03": "the payee's name or address is missing, which the law requires",
    "RR04": "a regulation forbids it",
    "TM01": "it came after the bank's cut-off time",
}
_OF_DUPLICATES = ("AM05", "DU01", "DU02", "DU03", "DU04", "DU05", "DUPL", "RF01")


class Reason(NamedTuple):
    """One or the other may be empty."""

    code: str
    remark: str  # in the bank's own words

    @property
    def is_duplicate(self) -> bool:
        """Then it is a second copy that failed, and the first may well have been paid."""
        return self.code in _OF_DUPLICATES

    def __str__(self) -> str:
        meaning = _MEANINGS.get(self.code, "a code that only the bank can explain")
        parts = [f"{self.code}, {meaning}" if self.code else "", self.remark and repr(self.remark)]
        return ": ".join(filter(None, parts))


def in_words(reasons: tuple[Reason, ...]) -> str:
    """All that the bank gives for one payment or file."""
    return "; ".join(map(str, reasons)) or "no reason is given"
