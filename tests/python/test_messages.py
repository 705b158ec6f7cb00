"""Messages speak of Python's arguments, not of YAML or of the command's flags."""

import copy
import pickle
import re
from pathlib import Path

import pytest
from conftest import RELEASE

import quarkshift as qs

FIELD = RELEASE / "gauge/nersc.64"
RUN = {"gauge": {"files": str(FIELD)}, "action": {"masses": 2}}


def run(settings, overrides=None):
    return qs.run({**RUN, **settings}, overrides, progress=False)


def read_with_wrong_header(_):
    Path("bad").write_bytes(FIELD.read_bytes().replace(b"PLAQUETTE = 0.59", b"PLAQUETTE = 0.49"))
    qs.Gauge.read("bad")


def read_without_extents(_):
    Path("links.txt").write_text("1.0\n0.0\n" * 576)
    qs.Gauge.read("links.txt")


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda g: qs.Dirac(g, fix="landau"), 'of run, as in {"gauge": {"fix": ...}}'),
        (
            lambda g: qs.Dirac(g, tolerance=1e-8),
            "no keyword 'tolerance'; it is a keyword of Solver",
        ),
        (lambda g: qs.Dirac(g, solver={}), "a section of run's settings"),
        (lambda g: qs.Dirac(g, links="stout"), "links takes keys, in braces: type"),
        (lambda g: qs.Dirac(g, csw=1j), "real numbers, text, lists and dicts: not 1j"),
        (lambda g: qs.Dirac(g, clover="\x7f"), "control characters"),
        (lambda g: qs.Solver(csw=1), "it is a keyword of Dirac"),
        (lambda g: qs.Solver(masses=[1]), "give the masses to Solver.solve"),
        (lambda g: run({"tolerance": 1e-8}), "it is the setting solver.tolerance"),
        (lambda g: run({"solver": "gmres"}), 'such as {"method": ...}'),
        (lambda g: run({"solver": {"output": {}}}), "a section of its own"),
        (lambda g: run({}, {"solver.csw": 1}), "the override solver.csw=1: unknown key"),
        (lambda g: run({}, {"": 1}), '{"solver.method": "sgmres"}'),
        (lambda g: (run({}), run({}, {"action.csw": 1})), "force=True"),
        (read_with_wrong_header, "ignore_mismatch=True"),
        (read_without_extents, "lattice=(x, y, z, t)"),
    ],
)
def test_a_refusal_speaks_python(gauge, call, advice):
    with pytest.raises(qs.InputError, match=re.escape(advice)) as caught:
        call(gauge)
    assert not re.search(r"indent|YAML|run file|(^| |\()--\w", str(caught.value))


def test_a_run_file_keeps_its_hints():
    Path("run.yaml").write_text("action:\n  masses: 1\n  fix: landau\n")
    with pytest.raises(qs.InputError, match=r"line 3.*under 'gauge:', indented"):
        qs.run("run.yaml", progress=False)


def test_what_cannot_be_pickled_says_what_to_do(tiny):
    for handle in tiny, qs.Solver(), qs.ShiftedSolver():
        with pytest.raises(TypeError, match=r"cannot be pickled.*in each process"):
            pickle.dumps(handle)
    assert copy.copy(tiny).spinor_shape == copy.deepcopy(tiny).spinor_shape == tiny.spinor_shape


def test_an_ensemble_can_be_pickled():
    ensemble = run({})
    twin = pickle.loads(pickle.dumps(ensemble))
    assert (twin.correlator("pion") == ensemble.correlator("pion")).all()
