"""What run makes of the results that a folder already holds."""

import ctypes
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import RELEASE, TOP

import quarkshift as qs


def run(action, **output):
    gauge = {"files": RELEASE / "gauge/nersc.64"}
    settings = {"gauge": gauge, "action": action, "output": {"directory": "out", **output}}
    return qs.run(settings, progress=False)


def test_a_result_that_is_open_in_the_same_hdf5_library_grows():
    """A distribution's h5py shares the library, though the one from pip brings its own."""
    before = run({"masses": [1, 2]}).correlator("pion")
    hdf5 = ctypes.CDLL(qs._core.__file__)
    hdf5.H5Fopen.restype = ctypes.c_int64
    held = hdf5.H5Fopen(b"out/nersc.64.h5", 0, ctypes.c_int64(0))
    assert held > 0
    after = run({"masses": [3]})
    assert hdf5.H5Fclose(ctypes.c_int64(held)) == 0
    assert after.masses.tolist() == [3, 1, 2]
    assert np.array_equal(after.correlator("pion")[:, 1:], before)


def test_a_kappa_and_its_mass_are_one_quark():
    before = run({"kappas": [0.12]}).correlator("pion")
    assert np.array_equal(run({"masses": [0.1666666666667]}).correlator("pion"), before)


def test_a_result_that_holds_both_opens_whole():
    shutil.copytree(TOP / "tests/release/0.2.0/close-masses", "out")
    pions = qs.load("out").correlator("pion")
    assert pions.shape[1] == 2
    assert np.allclose(pions[:, 0], pions[:, 1], rtol=1e-8, atol=0)
    assert not np.array_equal(pions[:, 0], pions[:, 1])


def test_deleted_propagators_leave_the_correlators():
    before = run({"masses": [1]}, propagators="scidac").correlator("pion")
    Path("out/nersc.64.m0.lime").unlink()
    after = run({"masses": [1]}, propagators="scidac")
    assert np.array_equal(after.correlator("pion"), before)
    with pytest.raises(qs.FileError, match=r"m0\.lime"):
        after.propagator(0)
