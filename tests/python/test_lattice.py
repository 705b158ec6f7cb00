"""Fields, the operator and the solver, judged by NumPy and by the program."""

import gc
import itertools
import json
import pickle
import subprocess
import tracemalloc
import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ENSEMBLE, OPEN_FIELD, PROGRAM, RELEASE, noise

import quarkshift as qs

GAMMA = np.array(
    [
        [[0, 0, 0, 1j], [0, 0, 1j, 0], [0, -1j, 0, 0], [-1j, 0, 0, 0]],
        [[0, 0, 0, -1], [0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 0]],
        [[0, 0, 1j, 0], [0, 0, 0, -1j], [-1j, 0, 0, 0], [0, 1j, 0, 0]],
        [[0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0]],
    ]
)


def wilson(links, psi, mass, mu=0.0):
    u = links.copy()
    u[-1, ..., 3, :, :] *= -1
    out = (4 + mass) * psi + 1j * mu * (GAMMA[0] @ GAMMA[1] @ GAMMA[2] @ GAMMA[3]) @ psi
    for d in range(4):
        link, axis = u[..., d, :, :], -3 - d
        out -= (np.eye(4) - GAMMA[d]) @ np.roll(psi, -1, axis) @ link.swapaxes(-1, -2) / 2
        out -= (np.eye(4) + GAMMA[d]) @ np.roll(psi @ link.conj(), 1, axis) / 2
    return out


def test_a_file_gives_its_links_in_the_stated_order(gauge):
    data = (ENSEMBLE / "conf.0000").read_bytes().split(b"END_HEADER\n", 1)[1]
    stored = np.frombuffer(data, ">c8").reshape(8, 4, 4, 4, 4, 3, 3)
    read = qs.Gauge.read(ENSEMBLE / "conf.0000")
    assert np.allclose(read.links, stored, atol=1e-6)
    assert qs.Gauge(stored).plaquette == pytest.approx(read.plaquette, abs=1e-7)
    assert (gauge.extents, gauge.links.shape[:4]) == ((4, 6, 4, 8), (8, 4, 6, 4))
    assert pickle.loads(pickle.dumps(gauge)).extents == gauge.extents
    assert (read.time_boundary, qs.Gauge.read(OPEN_FIELD).time_boundary) == ("periodic", "open")


def test_real_broadcast_links_make_the_unit_field():
    unit = qs.Gauge(np.broadcast_to(np.eye(3, dtype=np.float32), (4, 2, 2, 6, 4, 3, 3)))
    assert (unit.extents, unit.plaquette) == ((6, 2, 2, 4), 1)


@pytest.mark.parametrize(
    ("scramble", "cause"),
    [
        (lambda u: u[..., ::-1, :, :], "order of sites, directions"),
        (lambda u: u.transpose(3, 2, 1, 0, 4, 5, 6), "order of sites, directions"),
        (lambda u: u.reshape(4, 6, 4, 8, 4, 3, 3), "as 4x6x4x8 gives"),
        (lambda u: u[:6], "does not close periodically in t"),
    ],
)
def test_an_array_gets_the_warnings_of_a_file(gauge, scramble, cause):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        qs.Gauge(gauge.links)
    with pytest.warns(UserWarning, match=cause) as seen:
        qs.Gauge(scramble(gauge.links))
    assert seen[0].filename == __file__


def test_links_cannot_be_changed(gauge):
    with pytest.raises(ValueError):
        gauge.links[0] = 0
    with pytest.raises(ValueError):
        gauge.links.flags.writeable = True


def test_a_wrong_header_is_refused_or_warned_of():
    data = (RELEASE / "gauge/nersc.64").read_bytes()
    Path("bad").write_bytes(data.replace(b"PLAQUETTE = 0.59", b"PLAQUETTE = 0.49"))
    with pytest.raises(qs.InputError, match="plaquette"):
        qs.Gauge.read("bad")
    with pytest.warns(UserWarning, match="plaquette"):
        qs.Gauge.read("bad", ignore_mismatch=True)
    with pytest.raises(qs.FileError, match="absent"):
        qs.Gauge.read("absent")
    with pytest.raises(qs.InputError, match="2x2x2x4"):
        qs.Gauge.read(RELEASE / "gauge/nersc.64", lattice=(4, 4, 4, 4))


def test_the_operator_is_wilsons(gauge, dirac):
    psi = noise(2, 3, *dirac.spinor_shape)
    assert np.allclose(dirac.apply(psi, 0.1, 0.03), wilson(gauge.links, psi, 0.1, 0.03), 0, 1e-12)


@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a.real,
        lambda a: a.astype(np.complex64),
        lambda a: a.astype(">c16"),
        lambda a: a.astype(object),
        lambda a: (9 * a.real).astype(np.int8),
        lambda a: np.asfortranarray(a)[::-1],
        lambda a: np.frombuffer(b" " + a.tobytes(), complex, offset=1).reshape(a.shape),
        lambda a: a.tolist(),
    ],
)
def test_any_array_is_taken(tiny, convert):
    given = convert(noise(*tiny.spinor_shape))
    plain = np.array(given, complex, order="C")
    assert np.array_equal(tiny.apply(given, 0.1), tiny.apply(plain, 0.1))
    assert np.allclose(tiny.apply(qs.Solver().solve(tiny, 0.1, given).solutions, 0.1), plain)


@pytest.mark.parametrize(
    "action",
    [
        {"csw": np.float32(1.5), "twist": np.array([0.25, 0, 0, 0]), "boundary": (1, -1, 1, 0)},
        {"csw": 1.2, "clover": "exponential", "links": {"type": "hex", "steps": 2}},
        {"csw": 1, "links": {"type": "stout", "rho": 0.1}, "clover_links": "plain"},
        {"csw": 1.5, "csw_t": 0.9, "xi0": 3.5, "nu": 1.2},
        {"csw": 1.7, "cf": 1.1},
    ],
)
def test_the_keywords_mean_what_the_run_file_means(action):
    field = OPEN_FIELD if "cf" in action else RELEASE / "gauge/nersc.64"
    settings = {
        "gauge": {"files": str(field)},
        "action": {"masses": 2, "twisted_masses": 0.05, **action},
        "source": {"position": [1, 0, 0, 2]},
        "output": {"propagators": "hdf5"},
    }
    Path("run.yaml").write_text(json.dumps(settings, default=lambda value: value.tolist()))
    subprocess.run([PROGRAM, "run", "run.yaml"], check=True)
    with h5py.File(f"out/{field.name}.h5") as file:
        column = file["propagator"][0, ..., :, 1, :, 2]
    source = np.zeros(column.shape)
    source[2, 0, 0, 1, 1, 2] = 1
    dirac = qs.Dirac(qs.Gauge.read(field), **action)
    assert np.allclose(dirac.apply(column, 2, 0.05), source, 0, 1e-9)


def test_solutions_solve_the_plain_operator(gauge, dirac):
    masses, mus, b = [0.1, 0.5, 0.1], [0, 0, 0.2], noise(2, *dirac.spinor_shape)
    result = qs.Solver(tolerance=1e-9).solve(dirac, masses, b, twisted_masses=mus)
    assert result.solutions.shape == (3, 2, 8, 4, 6, 4, 4, 3)
    assert result.converged.all() and result.iterations.sum() > 0
    for x, mass, mu, said in zip(result.solutions, masses, mus, result.residuals, strict=True):
        r = b - wilson(gauge.links, x, mass, mu)
        worst = max(np.linalg.norm(r[i]) / np.linalg.norm(b[i]) for i in range(2))
        assert worst == pytest.approx(said, rel=1e-3) and worst <= 1e-9


def test_a_lone_mass_and_source_keep_their_axes(tiny):
    b = noise(*tiny.spinor_shape)
    assert qs.Solver().solve(tiny, 0.1, b).solutions.shape == (1, 1, *b.shape)
    result = qs.Solver().solve(tiny, 0.1, [[b, b]] * 3, twisted_masses=[0.1, 0.2])
    assert result.solutions.shape == (2, 3, 2, *b.shape)


@pytest.mark.filterwarnings("ignore:.*is not resolved")
def test_nothing_large_is_copied(dirac):
    b = noise(4, *dirac.spinor_shape)
    solver = qs.Solver(tolerance=1e-3)
    tracemalloc.start()
    first = solver.solve(dirac, [2, 3], b).solutions
    assert tracemalloc.get_traced_memory()[1] < first.nbytes + b.nbytes / 2
    tracemalloc.stop()
    out = np.zeros_like(first)
    assert solver.solve(dirac, [2, 3], b, out=out).solutions is out
    assert np.allclose(out, first, atol=1e-2)


def test_a_missed_tolerance_raises_with_the_result(tiny):
    b = noise(*tiny.spinor_shape)
    solver = qs.Solver(method="gmres", preconditioner="none", max_iterations=12)
    with pytest.raises(qs.ConvergenceError, match=r"mass -0\.5") as caught:
        solver.solve(tiny, [100, -0.5], b)
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, qs.Error) and error.status == "iteration_limit"
    assert error.result.statuses == ("converged", "iteration_limit")
    assert np.allclose(tiny.apply(error.result.solutions[0], 100), b)


def test_unresolved_slices_are_told_as_by_a_run():
    links = np.concatenate([qs.Gauge.read(RELEASE / "gauge/nersc.64").links] * 12)
    header = "BEGIN_HEADER\nDATATYPE = 4D_SU3_GAUGE_3x3\nFLOATING_POINT = IEEE64BIG\n"
    header += "".join(f"DIMENSION_{i + 1} = {n}\n" for i, n in enumerate([2, 2, 2, 48]))
    Path("long").write_bytes(f"{header}END_HEADER\n".encode() + links.astype(">c16").tobytes())
    options = {"method": "gmres", "preconditioner": "none", "max_iterations": 12}
    settings = {
        "gauge": {"files": "long"},
        "action": {"masses": [30, 60]},
        "source": {"position": [0, 0, 0, 40]},
        "solver": options,
    }
    with pytest.warns(UserWarning, match="not resolved"):
        expected = qs.run(settings, progress=False).configurations[0].unresolved_from
    dirac = qs.Dirac(qs.Gauge(links))
    sources = np.zeros((12, *dirac.spinor_shape))
    sources[:, 40, 0, 0, 0] = np.eye(12).reshape(12, 4, 3)
    with pytest.warns(UserWarning, match=f"not resolved from t = {min(expected)} on") as seen:
        result = qs.Solver(**options).solve(dirac, [30, 60], sources)
    assert seen[0].filename == __file__
    assert result.converged.all() and tuple(result.unresolved_from) == expected
    with pytest.warns(UserWarning, match="mass 30"), pytest.raises(qs.ConvergenceError) as caught:
        qs.Solver(**options).solve(dirac, [0.1, 30], sources[0])
    assert (caught.value.result.unresolved_from > 0).tolist() == [False, True]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert qs.Solver().solve(dirac, 3, sources[0]).unresolved_from.tolist() == [0]


def spoilt(array, index, value):
    array = np.array(array)
    array[index] = value
    return array


B = noise(4, 2, 2, 2, 4, 3)
UNIT = np.broadcast_to(np.eye(3), (2, 2, 2, 2, 4, 3, 3))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: qs.Gauge(UNIT[0]), r"shape \(2, 2, 2, 4, 3, 3\)"),
        (lambda d: qs.Gauge(UNIT[[0, 0, 0]]), "even"),
        (lambda d: qs.Gauge(UNIT[:0]), "extent"),
        (lambda d: qs.Gauge(2 * UNIT), "unitar|SU"),
        (lambda d: qs.Gauge(spoilt(UNIT, (1, 0, 0, 0, 2), np.nan)), r"\[1, 0, 0, 0, 2, 0, 0.*NaN"),
        (lambda d: qs.Gauge("conf.100"), "not an array of numbers"),
        (lambda d: qs.Gauge.read("a\0b"), "not a path"),
        (lambda d: qs.Dirac(UNIT), "must be a quarkshift.Gauge"),
        (lambda d: qs.Dirac(qs.Gauge(UNIT), cws=1), "did you mean 'csw'"),
        (lambda d: qs.Dirac(qs.Gauge(UNIT), csw=np.nan), "action.csw.*NaN"),
        (lambda d: qs.Dirac(qs.Gauge(UNIT), csw=1j), "1j"),
        (lambda d: qs.Dirac(qs.Gauge(UNIT), cf=1.1), "periodic"),
        (lambda d: qs.Dirac(qs.Gauge(UNIT), kappas=[0.1]), "takes no kappas"),
        (lambda d: d.apply(B[1:], 0.1), r"\(4, 2, 2, 2, 4, 3\)"),
        (lambda d: d.apply(spoilt(B, 3, np.inf), 0.1), r"psi\[3, 0.*infinite"),
        (lambda d: d.apply(B, np.nan), "mass is NaN"),
        (lambda d: d.apply(B, [1, 2]), "one number"),
        (lambda d: qs.Solver(tolerance=0), "solver.tolerance"),
        (lambda d: qs.Solver(method="cg"), "srgmres"),
        (lambda d: qs.Solver().solve(d, [], B), "masses has the shape"),
        (lambda d: qs.Solver().solve(d, [1j], B), "must be real"),
        (lambda d: qs.Solver().solve(d, -5, B), "above -4"),
        (lambda d: qs.Solver().solve(d, np.ones(1025), B), "1024"),
        (lambda d: qs.Solver().solve(d, [1, 2], B, twisted_masses=[1, 2, 3]), "pair up"),
        (lambda d: qs.Solver().solve(d, 1, [B, B[0]]), "not an array"),
        (lambda d: qs.Solver().solve(d, 1, B[None][:0]), "one or more"),
        (lambda d: qs.Solver().solve(d, 1, B, out=B.real[None, None]), "complex128"),
        (lambda d: qs.Solver().solve(d, 1, B, out=B[None, None]), "overlap"),
    ],
)
def test_bad_input_names_its_cause(tiny, call, cause):
    with pytest.raises(qs.InputError, match=cause):
        call(tiny)


def test_too_little_memory_is_an_error(dirac):
    with pytest.raises(qs.OutOfMemoryError):
        qs.Solver(memory="10 KiB").solve(dirac, 0.1, noise(*dirac.spinor_shape))


def test_objects_outlive_one_another_in_any_order():
    uses = {
        "gauge": lambda gauge: gauge.links.sum(),
        "links": lambda links: links.sum(),
        "dirac": lambda dirac: dirac.apply(B, 1).sum(),
        "solver": lambda solver: solver.solve(qs.Dirac(qs.Gauge(UNIT)), 1, B[:2]).solutions.sum(),
    }
    seen = {}
    for order in itertools.permutations(uses):
        alive = {"gauge": qs.Gauge.read(RELEASE / "gauge/nersc.64"), "solver": qs.Solver()}
        alive.update(links=alive["gauge"].links[1:], dirac=qs.Dirac(alive["gauge"]))
        alive["solver"].solve(alive["dirac"], 1, B)
        for name in order:
            del alive[name]
            gc.collect(0)
            for other in alive:
                value = uses[other](alive[other])
                assert value == pytest.approx(seen.setdefault(other, value))
