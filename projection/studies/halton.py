"""Points that are spread evenly over a cube. SciPy has them too, but takes a second to load."""

from itertools import count, islice

import numpy as np


def halton_points(points: int, dimensions: int) -> np.ndarray:
    """[point, dimension] Halton's sequence, without its first point, which is a corner."""
    primes = (number for number in count(2) if all(number % less for less in range(2, number)))
    bases = list(islice(primes, dimensions))
    return np.array([[_mirrored(n, base) for base in bases] for n in range(1, points + 1)])


def _mirrored(number: int, base: int) -> float:
    """With its digits in that base behind the point, in reverse."""
    found, place = 0.0, 1.0
    while number:
        number, digit = divmod(number, base)
        place /= base
        found += digit * place
    return found
