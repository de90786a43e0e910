"""Finding or opening the account of each dependant in a file."""

from dataclasses import dataclass

import numpy as np

from administration.imports.names import are_other_names
from administration.members.details import register_rows
from file_formats.reading.columns.cells import distinct
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.tables.table import quoted
from ledger import birthdays, relations, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.register import SEXES, People, Register, add_people, at_keys, keys_of
from ledger.rows import Rows, groups, looked_up, objects, take
from ledger.text import LONGEST
from ledger.years import NEVER, iso_dates
from valuation.scheme.stored import keeps_birthdays

_IF_ANOTHER = "Someone else needs an ID of their own. To mend the record, see `cdc correct`."


@dataclass(frozen=True)
class OnRecord:
    """Everyone whom the books know, by key."""

    ids: np.ndarray
    details: Register
    people: People


@dataclass(frozen=True)
class Dependants:
    """For each row of a file. One that says that there is no partner has the keys 0."""

    account: np.ndarray
    person: np.ndarray
    partner_of: np.ndarray
    opens: np.ndarray  # whether it is the first row of an account that is to be opened
    account_id: np.ndarray
    # The person's, from the books or else from the file. Empty if they have been forgotten.
    name: np.ndarray
    birth_date: np.ndarray
    sex: np.ndarray

    @property
    def born(self) -> np.ndarray:
        known = np.where(self.birth_date == "", "1970-01-01", self.birth_date)
        return known.astype("datetime64[D]").astype(np.int64)

    def open(self, batch: Batch, *, writes: bool) -> None:
        """Register the new accounts, and enter again any that were withdrawn, and so erased."""
        books, new = batch.books, Dependants(**take(vars(self), self.opens))
        keys = new.account
        is_unheard_of = keys > books.member_count
        batch.add(
            schema.members, member=keys[is_unheard_of], member_id=new.account_id[is_unheard_of]
        )
        never = np.full(len(keys), NEVER)
        rows = register_rows(batch, {"birth_date": new.born, "join_date": never, "sex": new.sex})
        batch.add(schema.register, member=keys, salary=0, employer=0, retirement_age=0, **rows)
        if keeps_birthdays(books):
            birthdays.record(batch, keys, new.birth_date)
        relations.open_accounts(batch, keys, new.person, new.partner_of)
        if writes:
            add_people(books, {"member": keys, "name": new.name, "birth_date": new.birth_date})


def further_ids(dependant_ids: np.ndarray, member_ids: np.ndarray) -> np.ndarray:
    """Of the accounts of people whose own ID is taken."""
    return dependant_ids + "-of-" + member_ids


def dependants_in(
    books: Books, records: FileRecords, members: np.ndarray, known: OnRecord
) -> Dependants:
    """`members` has each row's key, or 0 for a member who is not in the books."""
    table, columns = records.table, records.columns
    ids, is_somebody = columns["dependant_id"], columns["dependant_id"] != ""
    is_in_use = known.details.withdrawn == 0
    stored = relations.accounts(books)
    stored = take(stored, is_in_use[stored["account"] - 1])
    named = keys_of(books, ids)
    is_known = at_keys(is_in_use, named, False)
    person = np.append(stored["person"], 0)[looked_up([named], [stored["account"]])]
    person = np.where(person > 0, person, named * is_known)
    ids = np.where(is_known, at_keys(known.ids, person, ""), ids)
    cause = "{} is the member themselves."
    table.require(~is_known | (person != members), "dependant_id", cause, "conflict")

    who, first = groups(distinct(ids.tolist()).place_of_row)
    personal = _details(records, known, person, who)
    place = looked_up([person, members], [stored["person"], stored["partner_of"]])
    account = np.append(stored["account"], 0)[place]
    pair, first_of_pair = groups(who, members)
    opens = is_somebody & (account == 0) & (first_of_pair[pair] == np.arange(len(table)))
    cause = "{} has been forgotten. Enter their name and date of birth again with `cdc correct`."
    table.require(~opens | (personal["name"] != ""), "dependant_id", cause, "conflict")

    is_further = opens & (is_known | (first[who] != np.arange(len(table))))
    account_id = ids.copy()
    account_id[is_further] = further_ids(ids[is_further], columns["member_id"][is_further])
    keys = keys_of(books, account_id)
    _require_free(records, account_id, is_further, at_keys(is_in_use, keys, False))
    # New keys go in the order of their IDs, whatever the order of the file.
    unheard_of = np.flatnonzero(opens & (keys == 0))
    unheard_of = unheard_of[sorted(range(len(unheard_of)), key=account_id[unheard_of].__getitem__)]
    keys[unheard_of] = books.member_count + 1 + np.arange(len(unheard_of))
    account = np.where(is_somebody & (account == 0), keys[first_of_pair[pair]], account)
    person = np.where(is_known, person, account[first[who]])
    return Dependants(account, person, members, opens, account_id, **personal)


def _details(records: FileRecords, known: OnRecord, person: np.ndarray, who: np.ndarray) -> Rows:
    """Those on record, or else the first that the file gives. All other rows must agree."""
    table, columns = records.table, records.columns
    is_known, is_somebody = person > 0, columns["dependant_id"] != ""
    births = np.where(records.gives("birth_date"), iso_dates(columns["birth_date"]), "")
    stated = {"name": columns["name"], "birth_date": births, "sex": columns["sex"]}
    on_record = {
        "name": known.people.names,
        "birth_date": known.people.births,
        "sex": objects(SEXES)[known.details.sex],
    }
    found = {}
    for name, given in stated.items():
        gives = np.flatnonzero((given != "") & is_somebody)[::-1]
        in_file = np.append(given[gives], "")[looked_up([who], [who[gives]])]
        found[name] = own = np.where(is_known, at_keys(on_record[name], person, ""), in_file)
        differs = (given != "") & (own != "") & (given != own)
        if name == "name":
            differs = are_other_names(given, own)
        for rows, where in ((is_known, "is on record"), (~is_known, "has an earlier row")):
            cause = f"{{}} {where} with another {name}. {_IF_ANOTHER}"
            table.require(~(differs & rows), "dependant_id", cause, "conflict")
        if name != "sex":
            cause = f"{{}} is not on record yet, and so needs a {name}."
            table.require(is_known | ~is_somebody | (own != ""), "dependant_id", cause)
    table.warn(
        is_known & (stated["sex"] != "") & (found["sex"] == ""),
        "this person is on record without a sex, and stays so. Give it with `cdc correct`.",
    )
    return found


def _require_free(
    records: FileRecords, account_id: np.ndarray, is_further: np.ndarray, is_taken: np.ndarray
) -> None:
    if not is_further.any():
        return
    in_the_file = set(records.columns["dependant_id"].tolist())
    is_unfit = is_further & is_taken
    is_unfit[is_further] |= [
        one in in_the_file or len(one) > LONGEST for one in account_id[is_further]
    ]
    records.table.require(
        ~is_unfit,
        "dependant_id",
        lambda row: (
            f"this ID is in use, so the partner would be kept as {quoted(account_id[row])}, which "
            "is taken or too long. Give them another ID."
        ),
        "conflict",
    )
