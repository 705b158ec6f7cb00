"""h5py and NumPy read what `quarkshift run` writes, and find the right numbers in it."""

import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

GAUGE = Path("configs/ensemble/conf.0000").resolve()
KAPPAS = [0.11, 0.12]
POSITION = (1, 2, 3, 5)
GAMMA = np.array(
    [
        [[0, 0, 0, 1j], [0, 0, 1j, 0], [0, -1j, 0, 0], [-1j, 0, 0, 0]],
        [[0, 0, 0, -1], [0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 0]],
        [[0, 0, 1j, 0], [0, 0, 0, -1j], [-1j, 0, 0, 0], [0, 1j, 0, 0]],
        [[0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0]],
    ]
)


def run(folder, propagators, precision):
    settings = {
        "gauge": {"files": str(GAUGE)},
        "action": {"kappas": KAPPAS},
        "source": {"position": POSITION},
        "measure": {"max_momentum_squared": 1},
        "output": {"propagators": propagators, "precision": precision},
    }
    (folder / "run.yaml").write_text(json.dumps(settings))
    program = os.environ.get("QUARKSHIFT_PROGRAM", "build/quarkshift")
    subprocess.run([program, "run", folder / "run.yaml"], check=True)
    return folder / "out"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    output = run(tmp_path_factory.mktemp("double"), "hdf5", "double")
    with h5py.File(output / "conf.0000.h5") as file:
        yield file


def links():
    """[t, z, y, x, mu, row, column], made unitary, with the antiperiodic sign."""
    data = GAUGE.read_bytes().split(b"END_HEADER\n", 1)[1]
    u = np.frombuffer(data, ">c8").astype(complex).reshape(8, 4, 4, 4, 4, 3, 3)
    a, b = u[..., 0, :], u[..., 1, :]
    a /= np.linalg.norm(a, axis=-1, keepdims=True)
    b -= np.sum(a.conj() * b, axis=-1, keepdims=True) * a
    b /= np.linalg.norm(b, axis=-1, keepdims=True)
    u[..., 2, :] = np.cross(a, b).conj()
    u[-1, :, :, :, 3] *= -1
    return u


def wilson(u, mass, s):
    out = (4 + mass) * s
    for mu in range(4):
        link, axis = u[..., mu, :, :], 3 - mu
        ahead = np.einsum("...ab,...ijbc->...ijac", link, np.roll(s, -1, axis))
        behind = np.roll(np.einsum("...ba,...ijbc->...ijac", link.conj(), s), 1, axis)
        out -= np.einsum("ki,...ijac->...kjac", np.eye(4) - GAMMA[mu], ahead) / 2
        out -= np.einsum("ki,...ijac->...kjac", np.eye(4) + GAMMA[mu], behind) / 2
    return out


def test_the_propagator_inverts_the_operator(result):
    assert result["propagator"].dtype == np.complex128
    assert result["propagator"].shape == (2, 8, 4, 4, 4, 4, 4, 3, 3)
    for i, kappa in enumerate(KAPPAS):
        rest = wilson(links(), 1 / (2 * kappa) - 4, result["propagator"][i])
        rest[POSITION[::-1]] -= np.einsum("ij,ab->ijab", np.eye(4), np.eye(3))
        residual = np.sqrt(np.sum(abs(rest) ** 2, axis=(0, 1, 2, 3, 4, 6))).max()
        assert residual <= 1e-10
        assert result["residuals"][i] == pytest.approx(residual, abs=1e-13)


def test_the_pion_is_the_fourier_transform_of_the_squared_propagator(result):
    density = np.sum(abs(result["propagator"][()]) ** 2, axis=(5, 6, 7, 8))
    centred = np.roll(density, [-x for x in POSITION], axis=(4, 3, 2, 1))
    spectrum = np.fft.fftn(centred, axes=(2, 3, 4))
    assert result["momenta"].shape == (7, 3)
    for i, (x, y, z) in enumerate(result["momenta"]):
        np.testing.assert_allclose(result["mesons/pion"][:, i], spectrum[:, :, z, y, x], rtol=1e-10)


def test_the_file_records_how_it_was_made(result):
    summary = json.loads((Path(result.filename).parent / "summary.json").read_text())
    assert json.loads(result["record"][()]) == summary["configurations"][0]
    assert json.loads(result["settings"][()]) == summary["settings"]
    assert list(result["kappas"]) == KAPPAS
    assert list(result["converged"]) == [1, 1]
    assert list(result.attrs["lattice"]) == [4, 4, 4, 8]
    assert result.attrs["program_version"].decode() == summary["program_version"]
    assert b"CHECKSUM = " + result.attrs["gauge_checksum"] in GAUGE.read_bytes()


def test_single_precision_rounds_the_same_propagator(result, tmp_path):
    with h5py.File(run(tmp_path, "hdf5", "single") / "conf.0000.h5") as single:
        assert single["propagator"].dtype == np.complex64
        np.testing.assert_allclose(
            single["propagator"], result["propagator"], rtol=1e-7, atol=1e-10
        )


@pytest.mark.parametrize(("precision", "kind"), [("double", ">c16"), ("single", ">c8")])
def test_scidac_holds_the_same_propagator(result, tmp_path, precision, kind):
    data = (run(tmp_path, "scidac", precision) / "conf.0000.m1.lime").read_bytes()
    expected = result["propagator"][1]
    lime_type_bytes = 128
    start = data.index(b"scidac-binary-data") + lime_type_bytes
    found = np.frombuffer(data, kind, expected.size, start).reshape(expected.shape)
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-10)
