"""The tables of Bams, Schotman and Tyagi as published."""

from typing import NamedTuple

SCENARIOS = 100_000


class Spread(NamedTuple):
    mean: float
    p95: float
    p5: float
    standard_error: float  # of the mean
    autocorrelation: float


class Sustainability(NamedTuple):
    """Chances of the funding ratio F, and the one at which the design equals its benchmark."""

    below_70: float
    below_100: float
    above_130: float
    equivalent_funding: float
    below_equivalent: float


# By α, and by the field of a projected year. The paper gives the adjustment as a factor.
TABLE_1 = {
    0.25: {
        "adjustment": Spread(1.042, 1.109, 0.981, 0.0001, 0.7063),
        "payouts": Spread(157, 326, 63, 0.2913, 0.8804),
        "assets": Spread(2660, 5190, 1210, 4.2920, 0.8754),
        "liabilities": Spread(2630, 4730, 1370, 3.5483, 0.9454),
        "funding_ratio": Spread(0.995, 1.264, 0.774, 0.0005, 0.7027),
    },
    0.5: {
        "adjustment": Spread(1.044, 1.143, 0.956, 0.0002, 0.4808),
        "payouts": Spread(157, 315, 64, 0.2684, 0.7424),
        "assets": Spread(2656, 4810, 1332, 3.6136, 0.8626),
        "liabilities": Spread(2640, 4610, 1410, 3.3012, 0.9332),
        "funding_ratio": Spread(0.999, 1.193, 0.835, 0.0003, 0.4781),
    },
    0.75: {
        "adjustment": Spread(1.046, 1.177, 0.93, 0.0002, 0.2524),
        "payouts": Spread(157, 317, 63, 0.2704, 0.5612),
        "assets": Spread(2660, 4700, 1370, 3.4216, 0.8554),
        "liabilities": Spread(2650, 4570, 1420, 3.2331, 0.914),
        "funding_ratio": Spread(1.001, 1.17, 0.856, 0.0003, 0.251),
    },
    1.0: {
        "adjustment": Spread(1.048, 1.217, 0.902, 0.0003, 0.0236),
        "payouts": Spread(157, 324, 60, 0.2814, 0.3506),
        "assets": Spread(2660, 4660, 1400, 3.3391, 0.8506),
        "liabilities": Spread(2660, 4560, 1430, 3.2134, 0.8859),
        "funding_ratio": Spread(1.002, 1.164, 0.863, 0.0003, 0.0241),
    },
}
# The best α, by risk aversion γ and equality ρ, and then by discount δ.
TABLE_2 = {
    (2, 0.5): {0.96: 0.22, 0.97: 0.29, 0.98: 0.35},
    (2, 0.75): {0.96: 0.23, 0.97: 0.3, 0.98: 0.35},
    (2, 1.0): {0.96: 0.24, 0.97: 0.31, 0.98: 0.36},
    (3, 0.5): {0.96: 0.23, 0.97: 0.3, 0.98: 0.35},
    (3, 0.75): {0.96: 0.24, 0.97: 0.3, 0.98: 0.36},
    (3, 1.0): {0.96: 0.25, 0.97: 0.31, 0.98: 0.36},
}
# By α.
TABLE_3 = {
    0.1: Sustainability(0.128, 0.592, 0.127, 0.948, 0.515),
    0.25: Sustainability(0.010, 0.555, 0.034, 0.895, 0.268),
    0.5: Sustainability(0.000, 0.532, 0.009, 0.901, 0.187),
    0.75: Sustainability(0.000, 0.523, 0.005, 0.936, 0.260),
    1.0: Sustainability(0.000, 0.519, 0.004, 1.000, 0.519),
}
