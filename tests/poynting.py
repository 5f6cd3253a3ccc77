"""Power flow of Floquet harmonics over a lossless grounded slab, straight from Maxwell's equations."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from cases import ETA


def _flux(kx, ky, k, eps, field, slope):
    """Sx from tangential E, [(x, y), harmonic], and its derivative in z, where E'' = q²E."""
    q2 = kx**2 + ky**2 - eps * k * k
    ez = 1j * (kx * slope[0] + ky * slope[1]) / q2
    hy = 1j * (slope[0] + 1j * kx * ez) / (k * ETA)
    hz = (kx * field[1] - ky * field[0]) / (k * ETA)
    return (field[1] * hz.conj() - ez * hy.conj()).real / 2


def guided_power(kx, ky, field, k, slab):
    """Along x, a unit of width, for real kx. A radiating harmonic counts only inside the slab."""
    slow = kx**2 + ky**2 > k * k
    p = np.sqrt(kx[slow] ** 2 + ky[slow] ** 2 - k * k)
    total = (_flux(kx[slow], ky[slow], k, 1, field[:, slow], -p * field[:, slow]) / (2 * p)).sum()
    if slab is not None:
        q = np.sqrt(kx**2 + ky**2 - slab.eps_r * k * k + 0j)
        for node, weight in zip(*leggauss(60), strict=True):
            depth = slab.thickness * (node + 1) / 2
            down, up = np.exp(-q * depth), np.exp(-q * (2 * slab.thickness - depth))
            scale = field / (1 - np.exp(-2 * q * slab.thickness))
            flux = _flux(kx, ky, k, slab.eps_r, scale * (down - up), scale * q * (down + up))
            total += flux.sum() * weight * slab.thickness / 2
    return total


def radiated_power(harmonics, k):
    """Upward, a unit of area."""
    cosine = np.sqrt(1 - (harmonics.kx.real[harmonics.radiating] / k) ** 2)
    tm, te = np.abs(harmonics.field[harmonics.radiating].T) ** 2
    return (tm / cosine + te * cosine).sum() / (2 * ETA)
