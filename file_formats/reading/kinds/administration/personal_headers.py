"""The headers of names, addresses and accounts, written as those of `layouts.py` are."""

from file_formats.reading.tables.layout import OWN_NAME


def pairs(firsts: str, seconds: str) -> str:
    """Each of the first words before each of the second, as in `employeecontribution`."""
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


PERSON = {
    "name": "fullname membername employeename",
    "forename": "forename1 forenames firstname givenname employeefirstname employeeforename",
    "surname": "lastname familyname employeelastname employeesurname",
    "birth_date": "dateofbirth dob birthday born employeedateofbirth",
}
_WHOSE = "home postal residential employee member"
_LINES = "address addressline addr street streetaddress addressdetailsline"
_LINES += f" {pairs(_WHOSE, 'address addressline')}"
_ADDRESS = {
    "address": f"{pairs(_LINES, '1')} {OWN_NAME} street streetaddress streetname "
    + pairs(_WHOSE, "address"),
    **{f"address_{nth}": pairs(_LINES, nth) for nth in "2345"},
    "house_number": "houseno housename housenameornumber",
    "town": f"city posttown towncity citytown suburb locality {pairs(_WHOSE, 'town city')}",
    "county": f"province stateprovince stateorterritory {pairs(_WHOSE, 'county state')}",
    "country": f"countrycode {pairs(_WHOSE, 'country')}",
}
ADDRESS_PARTS = tuple(_ADDRESS)  # they are joined in the order of the file
_POSTCODE = "postcode postalcode zip zipcode eircode"
_IDENTITY_NUMBER = (
    f"{pairs('ni nationalinsurance natins socialsecurity pps taxfile', 'number no')} nino ssn "
    "ppsn tfn bsn nationalid nationalidnumber"
)
# They come last and are done without if in doubt, since files had them before they were read.
CONTACT = {
    **_ADDRESS,
    "postcode": f"{_POSTCODE} {pairs(f'{_WHOSE} address', _POSTCODE)}",
    "identity_number": f"{_IDENTITY_NUMBER} {pairs('employee member', _IDENTITY_NUMBER)} "
    "nationalinsurance",
}
OF_THE_PARTNER = {
    "name": "name fullname",
    "forename": "forename forenames firstname givenname",
    "surname": "surname lastname familyname",
    "birth_date": "birthdate dateofbirth dob birthday born",
    "sex": "sex gender",
}
_HOLDERS = "payee account accountholder bankaccount nominee beneficiary recipient"
_BANKS = "bank payee nominee beneficiary"
PAYEE = {
    "name": f"{pairs(_HOLDERS, 'name')} accountholdersname nameonaccount accountholder "
    f"nameofaccountholder payee nominee beneficiary {OWN_NAME} {PERSON['name']}",
    **{
        name: f"{pairs('payee nominee', OF_THE_PARTNER[name])} {OWN_NAME} {PERSON[name]}"
        for name in ("forename", "surname")
    },
    "iban": f"ibannumber ibanno ibancode accountiban {pairs(_BANKS, 'iban')}",
    "bic": f"biccode swift swiftcode swiftbic bicswift bicswiftcode {pairs(_BANKS, 'bic')}",
    "sort_code": f"sortingcode branchsortcode sort {pairs(_BANKS, 'sortcode')}",
    "account_number": "accountno accountnum accno acctno acno accnumber acnumber "
    f"{pairs(_BANKS, 'accountnumber accountno account')} account",
    "role": "payeerole payeetype typeofpayee capacity type",
    "share": "sharepercent sharepercentage percentageshare percentage percent proportion "
    "allocation split nomineeshare",
}
