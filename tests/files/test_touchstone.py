import numpy as np
import pytest
import skrf

from metasweep.files.solver_exports.reader import read_cell_sweep
from metasweep.files.touchstone import write_touchstone
from metasweep.media.constants import ETA


def test_written_files_read_back(tmp_path):
    rng = np.random.default_rng(5)
    matrices = 0.7 * np.exp(2j * np.pi * rng.random((3, 2, 2, 2)))
    comments = ["Port Impedance is η", "cell.gap = 1 m\nis only a remark"]
    for name, gap, matrix in zip("cab", (1e-4, 2e-4, 3e-4), matrices, strict=True):
        write_touchstone(tmp_path / f"{name}.s2p", [12e9, 10e9], matrix, ETA, {"cell.gap": f"{gap} m"}, comments)

    for trace, port in ((None, 0), ("S22", 1)):
        sweep = read_cell_sweep(tmp_path, parameter="cell.gap", trace=trace)
        assert sweep.size.tolist() == [1e-4, 2e-4, 3e-4]
        assert sweep.frequency.tolist() == [10e9, 12e9]
        assert sweep.reference_impedance == ETA
        np.testing.assert_allclose(sweep.reflection, matrices[:, ::-1, port, port], atol=1e-11)
    np.testing.assert_allclose(skrf.Network(str(tmp_path / "c.s2p")).s, matrices[0, ::-1], atol=1e-11)


def test_the_file_holds_nothing_that_changes_between_runs(tmp_path):
    write_touchstone(tmp_path / "a.s1p", [1e10], [[[-0.6 + 0.8j]]], 50, {"gap": "1 mm"}, ["A cell"])
    lines = [line.split() for line in (tmp_path / "a.s1p").read_text().splitlines()]
    assert [" ".join(line) for line in lines if line != ["!"]] == [
        "! - A cell",
        "! Variables:",
        "! gap = 1 mm",
        "# Hz S RI R 50.0",
        "!freq ReS11 ImS11",
        "10000000000 -0.6 0.8",
    ]


@pytest.mark.parametrize(
    "frequency, matrix, message",
    [
        ([1e9], [[1.0]], "square matrix"),
        ([1e9], [[[np.nan]]], "not finite"),
        ([1e9, 1e9], [[[1]], [[1]]], "twice"),
    ],
)
def test_what_touchstone_cannot_hold_is_refused(tmp_path, frequency, matrix, message):
    with pytest.raises(ValueError, match=message):
        write_touchstone(tmp_path / "a.s1p", frequency, matrix, 50, {}, [])
