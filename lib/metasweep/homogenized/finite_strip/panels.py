"""Functions that are Legendre polynomials on each panel of a mesh, and integrals over them."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray
from scipy.special import roots_legendre


def gauss_rule(edges: NDArray, order: int) -> tuple[NDArray, NDArray]:
    """Gauss nodes and weights, a row for each panel."""
    nodes, weights = roots_legendre(order)
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + nodes), half * weights


def locate(edges: NDArray, x: NDArray) -> tuple[NDArray, NDArray]:
    """The panel that holds each x, and the position in it from −1 to 1."""
    panel = np.clip(np.searchsorted(edges, x, side="right") - 1, 0, edges.size - 2)
    return panel, 2 * (x - edges[panel]) / np.diff(edges)[panel] - 1


@dataclass(frozen=True)
class PanelFunction:
    edges: NDArray
    coefficients: NDArray  # (panel, degree)

    @property
    def degree(self) -> int:
        return self.coefficients.shape[1] - 1

    def __call__(self, x: NDArray) -> NDArray:
        panel, local = locate(self.edges, x)
        return np.sum(legvander(local, self.degree) * self.coefficients[panel], axis=-1)
