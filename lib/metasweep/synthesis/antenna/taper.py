"""From an aperture taper to the leakage of each period."""

import math

import numpy as np
from scipy.optimize import brentq

from metasweep.arrays import Array
from metasweep.synthesis.curve import Unreachable

_SAMPLES = 16  # a period


def power_shares(taper: str, periods: int, side_lobe_db: float) -> Array:
    """Each period's share of the radiated power."""
    count = periods * _SAMPLES
    amplitude = np.ones(count)
    if taper == "cosine":
        amplitude = np.sin(math.pi * (np.arange(count) + 0.5) / count)
    elif taper == "taylor":
        from scipy.signal.windows import taylor  # slow to import

        # The least number of equal side lobes that keeps the taper monotonic.
        spread = math.acosh(10 ** (side_lobe_db / 20)) / math.pi
        amplitude = taylor(count, nbar=max(3, math.ceil(2 * spread**2 + 0.5)), sll=side_lobe_db)
    power = (amplitude**2).reshape(periods, _SAMPLES).sum(axis=1)
    return power / power.sum()


def leakage(shares: Array, radiated: float, period: float, dissipation: float) -> Array:
    """The total α of each period, such that it radiates its share of the fraction `radiated` of the input.

    `dissipation` is the part of α that the slab's loss takes.
    """
    alphas, power = [], 1.0
    for wanted in shares * radiated:

        def excess(leak: float, power: float = power, wanted: float = wanted) -> float:
            total = leak + dissipation
            return -power * math.expm1(-2 * total * period) * leak / total - wanted

        if excess(10 / period) <= 0:
            raise Unreachable("the slab absorbs the power before it can be radiated")
        alphas.append(brentq(excess, 1e-300, 10 / period, xtol=1e-14) + dissipation)
        power *= math.exp(-2 * alphas[-1] * period)
    return np.array(alphas)


def most_radiated(shares: Array, period: float, dissipation: float, largest_alpha: float) -> float:
    """The largest fraction that can be radiated with this taper if α may not exceed `largest_alpha`."""
    low, high = 0.0, 1.0
    for _ in range(14):
        middle = (low + high) / 2
        try:
            possible = leakage(shares, middle, period, dissipation).max() <= largest_alpha
        except Unreachable:
            possible = False
        low, high = (middle, high) if possible else (low, middle)
    return low
