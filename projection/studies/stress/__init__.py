"""`cdc stress`: who gains and who pays after one event, against individual accounts.

The scheme is run twice on the path where all goes as expected, with the event and without it. The
method is that of Goecke (2018), section 4.
"""

from projection.studies.stress.study import Stress, StressedYear, stress
from projection.studies.stress.transfers import Transfer

__all__ = ["Stress", "StressedYear", "Transfer", "stress"]
