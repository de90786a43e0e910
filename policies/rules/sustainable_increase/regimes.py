"""The United Kingdom's two regimes, and where each has its duties."""

from typing import Literal

from policies.regulations import Duty, Regulations

Regime = Literal["single-employer", "multi-employer"]

_DISCLOSURE = "SI 2013/2734"
_OF_BOTH = {
    Duty.TRANSFERS_IN_TIME: "Pension Schemes Act 1993 s. 99(2)(c)",
    Duty.ADDRESSES: f"{_DISCLOSURE} Sch. 7 para. 20",
    Duty.CHARGES: f"{_DISCLOSURE} Sch. 6A para. 15",
    Duty.CLIMATE_REPORT: f"{_DISCLOSURE} Sch. 6A para. 16",
    Duty.PROCEDURE_ON_DEATH: f"{_DISCLOSURE} Sch. 7 para. 17",
    Duty.OPTIONS_ON_REQUEST: f"{_DISCLOSURE} Sch. 6A para. 18",
    Duty.MISAPPLIED_ADJUSTMENT: f"{_DISCLOSURE} reg. 22B",
    Duty.PUBLICATION: f"{_DISCLOSURE} reg. 29B",
}
REGULATIONS: dict[Regime, Regulations] = {
    "single-employer": Regulations(
        "SI 2022/255",
        {
            **_OF_BOTH,
            Duty.DELAYED_ADJUSTMENT: "SI 2022/255 reg. 17(4)(d)",
            Duty.ONE_SET_OF_TERMS: "SI 2022/255 reg. 4(1)",
            Duty.CERTIFICATE: "SI 2022/255 reg. 19(4)(b)",
            Duty.ASSUMPTIONS_DERIVED: "SI 2022/255 reg. 19(4)(a)",
            Duty.ASSUMPTIONS_CHANGED: "SI 2022/255 reg. 19(4)(l)",
        },
    ),
    "multi-employer": Regulations(
        "SI 2025/1313",
        {
            **_OF_BOTH,
            Duty.DELAYED_ADJUSTMENT: "SI 2025/1313 reg. 40(4)(d)",
            Duty.CERTIFICATE: "SI 2025/1313 reg. 42",
            Duty.ASSUMPTIONS_DERIVED: "SI 2025/1313 reg. 42",
            Duty.ASSUMPTIONS_CHANGED: "SI 2025/1313 reg. 42",
        },
    ),
}
