"""Sorts a board's patches into the groups that share their functions."""

from dataclasses import dataclass, fields, replace

import numpy as np

from metasweep.arrays import Array
from metasweep.fullwave.periodic.mesh_sum import suited
from metasweep.geometry.outlines.kin import Kin, kin_among
from metasweep.geometry.outlines.polygon import Polygon
from metasweep.geometry.patch import BoundedPatch
from metasweep.geometry.placement import Placement
from metasweep.media.metal import Metal
from metasweep.media.stack import Medium

MOST_GROUPS = 200


@dataclass(frozen=True, eq=False)
class Group:
    """A shape with an exact basis, or the like outlines that one mesh is morphed to."""

    unit: BoundedPatch
    kin: Kin | None = None


@dataclass(frozen=True, eq=False)
class Grouped(Placement):
    groups: tuple[Group, ...]
    group: Array
    member: Array  # of the group's kin
    frames: Array  # [patch, 2, 2]: from where the group's functions are given to the patch

    def __getitem__(self, some: Array | slice) -> "Grouped":
        names = ("cells", "shape", "axes", "group", "member", "frames")
        return replace(self, **{name: getattr(self, name)[some] for name in names})


def grouped(placement: Placement, slab: Medium, k: float, metal: Metal) -> Grouped:
    if isinstance(placement, Grouped):
        return placement
    (group, member), frames = np.zeros((2, len(placement)), int), placement.maps.copy()
    groups: list[Group] = []
    for shape, unit in enumerate(placement.units):
        if not unit.meshed:
            group[placement.shape == shape] = len(groups)
            groups.append(Group(unit))
    outlines: dict[Polygon, list[int]] = {}
    for number in range(len(placement) * placement.meshed):
        if isinstance(unit := placement.units[placement.shape[number]], Polygon):
            outlines.setdefault(unit.with_axes(*placement.axes[number, :2].tolist()), []).append(number)
    copies = list(outlines.values())
    for kin, numbers in kin_among(list(outlines)):
        if len(groups) == MOST_GROUPS:
            raise ValueError(
                f"a board may have at most {MOST_GROUPS} unlike outlines; those with the same corners, and "
                "proportions within a factor of about two, count once"
            )
        patches = np.concatenate([copies[number] for number in numbers])
        group[patches] = len(groups)
        member[patches] = own = np.repeat(np.arange(numbers.size), [len(copies[number]) for number in numbers])
        turn = kin.sizes[own] * np.exp(1j * (placement.axes[patches, 2] + kin.turns[own]))
        frames[patches] = np.stack([turn.real, -turn.imag, turn.imag, turn.real], axis=1).reshape(-1, 2, 2)
        kin.members[kin.head] = suited(kin.members[kin.head], slab, k, metal)
        groups.append(Group(kin.unit, kin))
    geometry = [getattr(placement, field.name) for field in fields(placement)]
    return Grouped(*geometry, tuple(groups), group, member, frames)  # type: ignore[call-arg]
