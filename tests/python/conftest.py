import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import quarkshift as qs

TOP = Path(__file__).resolve().parents[2]
ENSEMBLE = TOP / "configs/ensemble"
RELEASE = TOP / "tests/release/0.1.0"
OPEN_FIELD = TOP / "tests/data/openqcd/open_a_4x4x4x8.openqcd"
PROGRAM = Path(sys.executable).parent / "quarkshift"


def noise(*shape, seed=1):
    rng = np.random.default_rng(seed)
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def python(script, *launcher, **options):
    """Runs a script in a new interpreter, and returns what it printed."""
    command = [*launcher, sys.executable, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def gauge():
    return qs.Gauge.read(TOP / "tests/data/openqcd/periodic_4x6x4x8.openqcd")


@pytest.fixture(scope="session")
def dirac(gauge):
    return qs.Dirac(gauge)


@pytest.fixture(scope="session")
def tiny():
    return qs.Dirac(qs.Gauge.read(RELEASE / "gauge/nersc.64"))


@pytest.fixture(autouse=True)
def outside_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
