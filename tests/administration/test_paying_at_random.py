"""Whatever an office does, the books owe what an account kept from its files says they do.

`CDC_PAYING_SEEDS=40` runs that many seeds on each database, in place of one.
"""

import os

import pytest
from models.paying.office import Office

from ledger.locations import is_url

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")]


@pytest.mark.parametrize("seed", range(int(os.environ.get("CDC_PAYING_SEEDS", 1))))
def test_each_member_gets_their_due_once(tmp_path, db, seed):
    office = Office(tmp_path, db, seed + 2 * is_url(db))
    office.work(35)
    office.bring_in_a_second_person()
    office.work(20)
    office.finish()
    if seed == 0:
        usual = {"csv", "sepa", "payroll", "returned", "killed", "approved", "nominee", "no-payee"}
        assert usual <= set(+office.seen)
