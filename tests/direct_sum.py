"""The Floquet sum as it is written: every harmonic, in one matrix product. It checks the fast sum, and is the
baseline of the benchmarks.

Plain truncation errs as 1/K and would need billions of harmonics. So the sum ends with a smooth window, and
Richardson extrapolation in the cut-off K removes the error of order 1/K (and, for straight edges, log K/K).
It shares the basis spectra with the product, and nothing else.
"""

import numpy as np
from scipy.special import erfc

import metasweep as ms

ETA = 376.730313412


def wavenumber(frequency):
    return 2 * np.pi * frequency / 299_792_458


def admittances(kx, ky, k, slab):
    """((TM, TE) above, (TM, TE) below)."""
    kt2 = kx**2 + ky**2 + 0j
    kz = np.where(kx.real**2 + ky**2 < k * k, np.sqrt(k * k - kt2), -1j * np.sqrt(kt2 - k * k))
    eps = slab.eps_r * (1 - 1j * slab.loss_tangent)
    q = np.sqrt(kt2 - eps * k * k)
    above = np.array([k / (ETA * kz), kz / (ETA * k)])
    line, tanh = np.array([1j * eps * k / (ETA * q), -1j * q / (ETA * k)]), np.tanh(q * slab.thickness)
    return above, line / tanh if slab.grounded else line * (above + line * tanh) / (line + above * tanh)


class DirectSum:
    def __init__(self, patches, lattice, slab, frequency, orders, cutoff, *, mirrored=False, ky=0.0):
        self.lattice, self.slab, self.k = lattice, slab, wavenumber(frequency)
        self.bases = [
            patch.basis(order, "TM" if mirrored else None) for patch, order in zip(patches, orders, strict=True)
        ]
        self.patches, self.period = patches, len(patches) * lattice.dx
        columns = int(cutoff * self.period / (2 * np.pi))
        rows = 0 if all(isinstance(p, ms.Strip) for p in patches) else int(cutoff * lattice.dy / (2 * np.pi))
        n, m = np.meshgrid(np.arange(-columns, columns + 1), np.arange(0 if mirrored else -rows, rows + 1))
        shift, along_y = 2 * np.pi * n / self.period, ky + 2 * np.pi * m / lattice.dy
        size = np.hypot(shift, along_y) / cutoff
        inside = size < 1
        straight = any(isinstance(patch, ms.Rectangle) for patch in patches)
        mix = (4, -4, 1) if straight else (2, -1)
        window = sum(share * erfc((size[inside] * 2**i - 0.55) / 0.125) / 2 for i, share in enumerate(mix))
        self.shift, self.ky, self.in_row = shift[inside], along_y[inside], m[inside] == 0
        self.fundamental = (n[inside] == 0) & self.in_row
        self.weight = window * np.where(mirrored & ~self.in_row, 2, 1) / (self.period * lattice.dy)

    def spectra(self, kx, nodes):
        """For testing and as sources, each [function, (TM, TE), harmonic]."""
        along, ky = kx + self.shift[nodes], self.ky[nodes]
        kt = np.where(ky == 0, along, np.sqrt(along**2 + ky**2))
        distinct = dict(zip(self.patches, self.bases, strict=True))
        each = {patch: basis.spectra(along, ky, kt) for patch, basis in distinct.items()}
        for patch in each:
            if isinstance(patch, ms.Strip):
                each[patch] = each[patch] * self.in_row[nodes]
        phases = [np.exp(1j * along * cell * self.lattice.dx) for cell in range(len(self.patches))]
        pairs = list(zip(self.patches, phases, strict=True))
        return (
            np.concatenate([each[patch] * (1 / phase) for patch, phase in pairs]),
            np.concatenate([each[patch] * phase for patch, phase in pairs]),
        )

    def matrix(self, kx, without_fundamental=False):
        green = -self.weight / sum(admittances(kx + self.shift, self.ky, self.k, self.slab))
        green[:, self.fundamental & without_fundamental] = 0
        total = 0
        for start in range(0, self.shift.size, 2000):
            nodes = slice(start, start + 2000)
            testing, sources = self.spectra(kx, nodes)
            sources *= green[:, nodes]
            total = total + testing.reshape(len(testing), -1) @ sources.reshape(len(sources), -1).T
        return total

    def sheet_admittance(self, kx):
        """In (TM, TE)."""
        testing, sources = (spectra[..., 0] for spectra in self.spectra(kx, self.fundamental))
        return -sources.T @ np.linalg.solve(self.matrix(kx, True), testing) / (self.period * self.lattice.dy)

    def mode(self, guess, tolerance=1e-4):
        """kx by the secant method."""

        def residual(kx):
            """The transverse resonance of the fundamental TM harmonic."""
            sheet = self.sheet_admittance(kx)
            total = sheet + np.diag(sum(admittances(np.array([kx]), 0.0, self.k, self.slab))[:, 0])
            return total[0, 0] - total[0, 1] * total[1, 0] / total[1, 1]

        previous, kx = complex(guess), guess * (1 + 1e-3)
        before = residual(previous)
        for _ in range(20):
            value = residual(kx)
            previous, before, kx = kx, value, kx - value * (kx - previous) / (value - before)
            if abs(kx - previous) < tolerance:
                return kx
        raise AssertionError("the direct sum found no root")
