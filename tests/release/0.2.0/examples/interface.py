"""Uses every name and argument of release 0.2.0's Python package.

usage: python interface.py, in a copy of the release's folder
"""

import pickle
import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, splu

import quarkshift as qs


def stored(path, name):
    with h5py.File(path) as file:
        return file[name][()]


def use_grown_results():
    ensemble = qs.load("grown")
    assert isinstance(ensemble, qs.Ensemble) and len(ensemble) == 2 and "2 conf" in repr(ensemble)
    assert ensemble.folder == Path("grown").absolute() and not ensemble.unfinished
    assert ensemble.settings["action"]["csw"] == 1.2 and ensemble.extents == (2, 2, 2, 4)
    assert np.allclose(ensemble.kappas, [0.11, 0.12, 0.1]) and not ensemble.twisted_masses.any()
    assert np.allclose(ensemble.masses, 0.5 / ensemble.kappas - 4)
    assert [each["type"] for each in ensemble.sources] == ["point", "smeared", "z2", "z2"]
    assert ensemble.pairs.tolist() == [[0, 1], [0, 2], [1, 2]]
    assert {"pion", "rho", "nucleon"} <= set(ensemble.channels)

    second = ensemble.configurations[1]
    assert isinstance(second, qs.Configuration) and second.path.name == "conf.0001.h5"
    assert (second.file, second.status, second.number) == ("chain/conf.0001", "converged", 1)
    assert second.stream == ensemble.configurations[0].stream and second.record["hops"] > 0
    assert second.unresolved_from == (0, 0, 0) and second.noise_caveat is None
    for found, name in [
        (ensemble.source_positions(), "source_positions"),
        (ensemble.correlator("nucleon", source=0), "sources/0/baryons/nucleon"),
        (ensemble.correlator("rho", source=1, sink=0), "sources/1/sinks/0/mesons/rho"),
        (ensemble.correlator("pion", source=2, unequal=True), "sources/2/unequal_mesons/pion"),
        (ensemble.three_point(source=0), "sources/0/three_point/0/local"),
        (ensemble.three_point(0, "conserved", source=3), "sources/3/three_point/0/conserved"),
        (
            ensemble.three_point(index=0, current="two_point", source=1),
            "sources/1/three_point/0/two_point",
        ),
    ]:
        assert np.array_equal(found[1], stored(second.path, name)), name
    noise = [stored(second.path, f"sources/{i}/mesons/pion") for i in (2, 3)]
    chosen = ensemble.select(lambda each: each.number >= 1)
    assert np.allclose(chosen.correlator("pion", source=[2, 3]), [np.mean(noise, axis=0)])
    with pytest.warns(UserWarning):
        ensemble.correlator("pion")


def use_other_results():
    twisted = qs.load("twisted")
    assert twisted.twisted_masses.tolist() == [0.1, 0.2] and twisted.momenta.shape[1] == 3
    found = twisted.propagator(0, mass=1, source=0)
    assert np.array_equal(found, stored("twisted/conf.0000.h5", "propagator")[1])

    scidac = qs.load("scidac")
    pion = np.sum(abs(scidac.propagator(configuration=0)) ** 2, axis=tuple(range(1, 8)))
    assert np.allclose(pion, scidac.correlator("pion")[0, 0, 0])

    failed = qs.load("failed").correlator("pion")
    assert np.isfinite(failed[0, 0]).all() and np.isnan(failed[0, 1]).all()
    assert len({each.stream for each in qs.load("streams").configurations}) == 2
    assert len(qs.load("killed")) == 1 and len(qs.load("killed").unfinished) == 2


def use_runs():
    assert len(qs.run("killed.yaml", progress=False)) == 3
    gauge = qs.Gauge.read("chain/conf.0000")
    settings = {"gauge": {"files": "chain/conf.*"}, "action": {"masses": [0.3, 0.5]}}
    assert len(qs.run(settings, {"output.directory": "new"}, part=(1, 2), progress=False)) == 2
    with pytest.raises(qs.InputError):
        qs.run(settings, {"output.directory": "new", "action.csw": 1}, progress=False)
    changes = {"output.directory": "new", "gauge.files": ["chain/conf.*", "more/conf.*"]}
    Path("more").mkdir()
    Path("more/conf.0004").symlink_to(Path("gauge/milc.32").absolute())
    ensemble = qs.run(settings=settings, overrides=changes, force=True)
    pion = ensemble.correlator("pion")[:, 0, 0].real
    assert np.allclose(pion[0], qs.load("killed").correlator("pion")[0, 0, 0], 1e-7, 0)
    assert ensemble.configurations[0].record["plaquette"] == pytest.approx(gauge.plaquette)

    corr = ensemble.to_pyerrors("pion", mass=0, momentum=[0, 0, 0], source=0, sink=None, name="a")
    assert corr[1].value == pytest.approx(pion[:, 1].mean())
    assert ensemble.to_pyerrors(pion[:, 1]).value == pytest.approx(corr[1].value)

    with pytest.raises(qs.ConvergenceError) as caught:
        qs.run("failed.yaml", progress=False)
    assert caught.value.status == "iteration_limit" and len(caught.value.result) == 1


def use_lattice():
    gauge = qs.Gauge.read(path="gauge/ildg.64", lattice="2x2x2x4", ignore_mismatch=False)
    assert (gauge.extents, gauge.time_boundary) == ((2, 2, 2, 4), "periodic")
    for same in gauge, qs.Gauge(links=gauge.links), pickle.loads(pickle.dumps(gauge)):
        assert same.plaquette == pytest.approx(0.586133498815455, abs=1e-13)

    links = {"type": "hyp", "alphas": [0.7, 0.6, 0.3], "projection": "polar"}
    action = {"csw": 1.1, "csw_t": 0.9, "xi0": 1.5, "nu": 1.1, "clover_links": "plain"}
    dirac = qs.Dirac(gauge=gauge, links=links, **action)
    sources = np.zeros((12, *dirac.spinor_shape))
    sources[:, 0, 0, 0, 0] = np.eye(12).reshape(12, 4, 3)
    out, steps = np.empty((2, *sources.shape), complex), []
    result = qs.Solver(tolerance=1e-11, method="sgmres", preconditioner="ssor").solve(
        dirac=dirac,
        masses=0.3,
        sources=sources,
        twisted_masses=[0.1, 0.2],
        out=out,
        callback=lambda mass, iterations, residual: steps.append(mass),
    )
    assert isinstance(result, qs.Result) and result.solutions is out and steps
    assert result.converged.all() and result.statuses == ("converged", "converged")
    assert (result.residuals <= 1e-11).all() and result.iterations[0] > 0
    assert np.allclose(dirac.apply(psi=out[1], mass=0.3, twisted_mass=0.2), sources, 0, 1e-10)
    propagator = np.einsum("mbjtzyxai->mtzyxabij", out.reshape(2, 4, 3, *dirac.spinor_shape))
    assert np.allclose(propagator, stored("twisted/conf.0000.h5", "propagator"), 0, 1e-9)


def use_shifted_systems():
    A = sparse.diags([-1.2, 2.1, -0.8], [-1, 0, 1], shape=(60, 60), format="csc")
    b, shifts = np.cos(np.arange(60)), [0.1, 0.2 + 0.3j]
    shifted = [A + shift * sparse.eye(60, format="csc", dtype=complex) for shift in shifts]
    inverses = [splu(each).solve for each in shifted]

    def check(result):
        assert isinstance(result, qs.ShiftedResult) and result.products > 0
        assert np.allclose(result.solutions, [solve(b) for solve in inverses], 0, 1e-7)

    for operator in A, A.toarray(), A.dot, aslinearoperator(A):
        check(qs.shifted_solve(operator, b, shifts))
    check(qs.shifted_solve(A, b, shifts, inverses, "gmres", 1e-9))
    options = {"restart": 12, "recycle": 4, "max_iterations": 5000}
    more = {"x0": np.ones(60), "flexible": True, "callback": lambda *progress: None}
    M = LinearOperator(A.shape, splu(A).solve)
    check(qs.shifted_solve(A=A, b=b, shifts=shifts, M=M, method="rgmres", **options, **more))
    solver = qs.ShiftedSolver(method="srgmres", tolerance=1e-10, **options)
    check(solver.solve(A, b, shifts, M, **more))
    check(solver.solve(A, b, shifts, M, same_matrix=True))
    solver.reset()
    with pytest.raises(qs.ConvergenceError) as caught:
        qs.shifted_solve(A, b, shifts, max_iterations=2)
    assert not caught.value.result.converged[0]


def use_errors():
    with pytest.raises(qs.FileError) as caught:
        qs.Gauge.read("no such file")
    assert isinstance(caught.value, OSError) and caught.value.status == "io_error"
    assert issubclass(qs.InputError, ValueError) and issubclass(qs.OutOfMemoryError, MemoryError)
    for kind in qs.InputError, qs.FileError, qs.OutOfMemoryError, qs.ConvergenceError:
        assert issubclass(kind, qs.Error)
    assert qs.__version__.count(".") == 2


warnings.simplefilter("ignore")
use_grown_results()
use_other_results()
use_runs()
use_lattice()
use_shifted_systems()
use_errors()
