"""Other people's readers open our files and find the same numbers, and we read theirs."""

import importlib
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

PROGRAM = Path(os.environ.get("QUARKSHIFT_PROGRAM", "build/quarkshift")).resolve()
UNEQUAL = [2, 4, 6, 8]
# PyQUDA reverses the extents in an openQCD header, which is right only where x = z.
X_EQUALS_Z = [4, 2, 4, 6]
TOLERANCE = {32: 1e-6, 64: 1e-14}


def quarkshift(*arguments):
    subprocess.run([PROGRAM, *map(str, arguments)], check=True)


@pytest.fixture(scope="session")
def pyquda():
    module = importlib.import_module("pyquda_io")
    module.init([1, 1, 1, 1])
    return module


@pytest.fixture(scope="session")
def lyncs():
    return importlib.import_module("lyncs_io")


def random_links(extents):
    """SU(3) matrices as [t, z, y, x, direction, row, column]."""
    parts = np.random.default_rng(1).normal(size=(2, *extents[::-1], 4, 3, 3))
    unitary, _ = np.linalg.qr(parts[0] + 1j * parts[1])
    return unitary / np.linalg.det(unitary)[..., None, None] ** (1 / 3)


def converted(folder, extents, name, precision):
    """The random links, written by quarkshift in the named format."""
    text, path = folder / "links.txt", folder / name
    np.savetxt(text, random_links(extents).ravel().view(float))
    lattice = "x".join(map(str, extents))
    options = ["--format", name, "--precision", precision, "--lattice", lattice]
    quarkshift("convert", text, path, *options)
    return str(path)


def assert_close(found, expected, precision):
    np.testing.assert_allclose(found, expected, rtol=0, atol=TOLERANCE[precision])


@pytest.mark.parametrize(
    ("reader", "name", "precision", "extents"),
    [
        ("readNERSCGauge", "nersc", 64, UNEQUAL),
        ("readNERSCGauge", "nersc", 32, UNEQUAL),
        ("readILDGGauge", "ildg", 64, UNEQUAL),
        ("readILDGGauge", "ildg", 32, UNEQUAL),
        ("readChromaQIOGauge", "ildg", 64, UNEQUAL),
        ("readMILCGauge", "milc", 32, UNEQUAL),
        ("readOpenQCDGauge", "openqcd", 64, X_EQUALS_Z),
    ],
)
def test_pyquda_reads_our_links(pyquda, tmp_path, reader, name, precision, extents):
    path = converted(tmp_path, extents, name, precision)
    # PyQUDA holds a header to 1e-9 after its own projection, which 32 bits cannot meet.
    rounded = (name, precision) == ("nersc", 32)
    options = {"plaquette": False, "link_trace": False} if rounded else {}
    found_extents, links = getattr(pyquda, reader)(path, **options)
    assert list(found_extents) == extents
    assert_close(np.moveaxis(links, 0, 4), random_links(extents), precision)


@pytest.mark.parametrize(
    ("writer", "precision"),
    [("writeNERSCGauge", 64), ("writeMILCGauge", 32), ("writeOpenQCDGauge", 64)],
)
def test_we_read_the_links_of_pyquda(pyquda, tmp_path, writer, precision):
    links = random_links(X_EQUALS_Z)
    theirs, ours = tmp_path / "theirs", tmp_path / "ours"
    getattr(pyquda, writer)(str(theirs), X_EQUALS_Z, np.moveaxis(links, 4, 0).copy())
    quarkshift("convert", theirs, ours, "--format", "nersc")
    found = np.frombuffer(ours.read_bytes()[-links.nbytes :], ">c16")
    assert_close(found, links.ravel(), precision)


@pytest.mark.parametrize("precision", [32, 64])
def test_lyncs_reads_our_ildg(lyncs, tmp_path, precision):
    links = lyncs.load(converted(tmp_path, UNEQUAL, "ildg", precision), format="lime")
    assert_close(links, random_links(UNEQUAL), precision)


def test_lyncs_finds_the_extents_of_our_openqcd(lyncs, tmp_path):
    header = lyncs.head(converted(tmp_path, UNEQUAL, "openqcd", 64), format="openqcd")
    x, y, z, t = UNEQUAL
    assert header["shape"][:4] == (t, x, y, z)


def sweep(folder, gauge, output):
    run_file = folder / "run.yaml"
    run_file.write_text(
        f"gauge: {{files: {gauge}}}\n"
        "action: {kappas: [0.12]}\n"
        "source: {position: [1, 2, 3, 4]}\n"
        f"output: {{{output}}}\n"
    )
    quarkshift("run", run_file)


@pytest.mark.parametrize(("word", "precision"), [("single", 32), ("double", 64)])
def test_pyquda_reads_the_propagator_that_h5py_reads(pyquda, tmp_path, word, precision):
    converted(tmp_path, UNEQUAL, "nersc", 64)
    sweep(tmp_path, "nersc", "directory: a, propagators: hdf5")
    sweep(tmp_path, "nersc", f"directory: b, propagators: scidac, precision: {word}")
    extents, found = pyquda.readChromaQIOPropagator(str(tmp_path / "b/nersc.m0.lime"))
    assert list(extents) == UNEQUAL
    with h5py.File(tmp_path / "a/nersc.h5") as results:
        assert_close(found, results["propagator"][0], precision)
