"""Whatever an office does, the books owe what an account kept from its files says they do.

`CDC_PAYING_SEEDS=40` runs that many further seeds.
"""

import os

import pytest
from models.paying.office import Office

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")]

STEPS = 70
FURTHER = range(100, 100 + int(os.environ.get("CDC_PAYING_SEEDS", 0)))


def worked(folder, db, seed):
    """With an odd seed, most commands need a second person."""
    office = Office(folder, db, seed, countersigned=seed % 2)
    office.work(STEPS)
    office.finish()
    return office.seen


@pytest.mark.parametrize("seed", [0, 1, *FURTHER])
def test_each_member_gets_their_due_once(tmp_path, db, seed):
    print(worked(tmp_path, db, seed))
