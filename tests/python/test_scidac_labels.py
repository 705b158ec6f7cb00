"""A SciDAC file of another run is not handed out as a result's propagator."""

import shutil

import numpy as np
import pytest
from conftest import RELEASE

import quarkshift as qs

SETTINGS = {
    "gauge": {"files": str(RELEASE / "gauge/nersc.64")},
    "action": {"masses": [1, 2]},
    "output": {"propagators": "scidac"},
}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"action.masses": [2, 1]}, "another mass"),
        ({"action.twisted_masses": 0.1}, "another twisted mass"),
        ({"source.position": [0, 0, 0, 1]}, "another source position"),
    ],
)
def test_a_file_of_another_run_is_refused(change, cause):
    ensemble = qs.run(SETTINGS, progress=False)
    qs.run(SETTINGS, {"output.directory": "other", **change}, progress=False)
    shutil.copy("other/nersc.64.m0.lime", "out")
    with pytest.raises(qs.InputError, match=cause):
        ensemble.propagator(0, 0)
    assert np.isfinite(ensemble.propagator(0, 1)).all()
