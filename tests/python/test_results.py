"""run, load and to_pyerrors, judged by h5py and by propagators."""

import _thread
import json
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ENSEMBLE, OPEN_FIELD, PROGRAM, RELEASE

import quarkshift as qs

FIELD = RELEASE / "gauge/nersc.64"
SINKS = [{"steps": 2, "alpha": 0.1}, {"steps": 1, "alpha": 0.05}]
POSITIONS = [[0, 0, 0, 0], [1, 0, 1, 2]]


def run(files=FIELD, folder="out", masses=(0.5, 1), **sections):
    output = {"directory": folder, **sections.pop("output", {})}
    settings = {"gauge": {"files": files}, "action": {"masses": masses}, "output": output}
    return qs.run({**settings, **sections}, progress=False)


def stored(path, name):
    with h5py.File(path) as file:
        return file[name][()]


@pytest.fixture(scope="module")
def fields(tmp_path_factory):
    """Two streams with the same names: numbers 8, 16, ... without 32 in the first."""
    top = tmp_path_factory.mktemp("fields")
    for seed, stream, count in (1, "a", 8), (2, "b", 6):
        options = f"--lattice 2x2x2x4 --beta 6 --thermalise 9 --spacing 2 --seed {seed}"
        command = [PROGRAM, "generate", *options.split(), "--count", str(count), "--out", stream]
        subprocess.run(command, check=True, cwd=top)
        for i in range(count):
            (top / stream / f"conf.{i:04}").rename(top / stream / f"l2t4n{8 * i + 8}")
    (top / "a/l2t4n32").unlink()
    return top


@pytest.fixture(scope="module")
def streams(fields):
    return run([fields / "b/*", fields / "a/*"], fields / "out", measure={"unequal_masses": True})


def test_a_run_file_gives_the_programs_numbers(capsys):
    Path("run.yaml").write_text(f"gauge: {{files: '{FIELD}'}}\naction: {{kappas: [0.12, 0.1]}}")
    subprocess.run([PROGRAM, "run", "run.yaml", "--set", "action.csw=1"], check=True)
    ensemble = qs.run("run.yaml", {"action.csw": 1, "output.directory": Path("mine")})
    assert "100%" in capsys.readouterr().err
    assert list(ensemble.kappas) == [0.12, 0.1] and ensemble.extents == (2, 2, 2, 4)
    for channel, name in ("rho", "mesons/rho"), ("nucleon", "baryons/nucleon"):
        assert np.allclose(ensemble.correlator(channel), [stored("out/nersc.64.h5", name)], 1e-7)
    with pytest.raises(qs.InputError, match=r"action\.csw"):
        qs.run("run.yaml", progress=False)
    assert qs.run("run.yaml", force=True, progress=False).settings["action"]["csw"] == 0
    assert not capsys.readouterr().err


def test_bad_settings_name_their_cause():
    with pytest.raises(qs.InputError, match="did you mean 'source'"):
        run(sorce={})
    with pytest.raises(qs.InputError, match="no file matches"):
        run("absent.*")
    with pytest.raises(qs.Error, match=r"absent\.yaml"):
        qs.run("absent.yaml")
    with pytest.raises(qs.Error, match="absent"):
        qs.load("absent")


def test_a_failed_mass_raises_with_the_ensemble():
    solver = {"method": "gmres", "preconditioner": "none", "max_iterations": 25}
    with pytest.raises(qs.ConvergenceError, match=r"nersc\.64") as caught:
        run(masses=[100, -0.5], solver=solver)
    pion = caught.value.result.correlator("pion")
    assert (pion[0, 0].real > 0).all() and np.isnan(pion[0, 1]).all()


def test_a_damaged_field_does_not_stop_the_others():
    Path("bad").write_bytes(FIELD.read_bytes()[:-8] + bytes(8))
    with pytest.raises(qs.InputError, match=r"bad.*(checksum|unitar)") as caught:
        run(["bad", FIELD])
    ensemble = caught.value.result
    assert (len(ensemble), [each.status for each in ensemble.unfinished]) == (1, ["bad_input"])


def test_parts_and_processes_share_a_folder(fields):
    settings = {"gauge": {"files": str(fields / "b/*")}, "action": {"masses": 1}}
    part = qs.run(settings, part=(2, 3), progress=False)
    assert [each.number for each in part.configurations] == [16, 40]
    command = [sys.executable, "-c", f"import quarkshift; quarkshift.run({settings})"]
    jobs = [subprocess.Popen(command) for _ in range(2)]
    assert [job.wait() for job in jobs] == [0, 0]
    assert np.array_equal(qs.load("out").correlator("rho")[[1, 4]], part.correlator("rho"))
    with pytest.raises(qs.InputError, match="part takes"):
        qs.run(settings, part=(4, 3))


def test_a_folder_loads_while_a_thread_fills_it(fields):
    counts = [len(run(fields / "b/l2t4n8"))]
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, fields / "b/*")
        while wait([running], 0.02).not_done:
            counts.append(len(qs.load("out").correlator("pion")))
    assert counts == sorted(counts) and len(running.result()) == 6


def test_an_unresolved_mass_is_warned_of():
    with pytest.warns(UserWarning):
        ensemble = run(ENSEMBLE / "conf.0000", masses=[1, 1e4], solver={"slice_tolerance": 1})
    with pytest.warns(UserWarning, match="mass 1 is not resolved from t = "):
        ensemble.correlator("pion")


def test_ctrl_c_stops_a_run_and_frees_its_folder():
    done = threading.Event()

    def interrupt_once_at_work():
        while not list(Path().glob("out/.*h5*")) and not done.wait(0.01):
            pass
        _thread.interrupt_main()

    threading.Thread(target=interrupt_once_at_work).start()
    slow = {"method": "gmres", "preconditioner": "none"}
    with pytest.raises(KeyboardInterrupt):
        try:
            run(ENSEMBLE / "conf.0000", masses=[-1.2, -1.3], solver=slow)
        finally:
            done.set()
    assert [each.status for each in qs.load("out").unfinished] in (["interrupted"], ["pending"])
    assert len(run(ENSEMBLE / "conf.0000", masses=3)) == 1


def test_sinks_and_three_point_functions_average_their_sources():
    measure = {"sinks": SINKS, "three_point": [{"separation": 1}, {"separation": 2}]}
    ensemble = run(source=[{"position": x} for x in POSITIONS], measure=measure)
    assert ensemble.source_positions().tolist() == [POSITIONS]
    for read, name in [
        (lambda **k: ensemble.correlator("pion", **k), "mesons/pion"),
        (lambda **k: ensemble.correlator("nucleon", sink=1, **k), "sinks/1/baryons/nucleon"),
        (lambda **k: ensemble.three_point(1, **k), "three_point/1/local"),
        (lambda **k: ensemble.three_point(0, "conserved", **k), "three_point/0/conserved"),
        (lambda **k: ensemble.three_point(1, "two_point", **k), "three_point/1/two_point"),
    ]:
        first, second = (stored("out/nersc.64.h5", f"sources/{i}/{name}") for i in range(2))
        assert np.array_equal(read(), [(first + second) / 2])
        assert np.array_equal(read(source=1), [second])
    for wrong, cause in [
        (lambda: ensemble.correlator("kaon"), "only .*pion"),
        (lambda: ensemble.correlator("pion", sink=2), "there are 2"),
        (lambda: ensemble.correlator("pion", source=0.5), "0.5 is not the index of a source"),
        (lambda: ensemble.correlator("pion", unequal=True), "unequal masses"),
        (lambda: ensemble.three_point(0, "axial"), "conserved"),
        (lambda: ensemble.propagator(0), "output.propagators"),
        (lambda: ensemble.select(lambda each: False).correlator("pion"), "no finished"),
    ]:
        with pytest.raises(qs.InputError, match=cause):
            wrong()


def test_files_that_hold_other_things_in_other_orders_are_matched_by_value():
    old, new = ENSEMBLE / "conf.0000", ENSEMBLE / "conf.0001"
    measure = {"unequal_masses": True, "max_momentum_squared": 1}
    sources = [{"position": x} for x in POSITIONS]
    run(old, masses=[2, 3], source=sources[0], measure={**measure, "sinks": SINKS[:1]})
    wider = {"masses": [3, 4, 2], "source": sources[::-1]}
    mixed = run(new, **wider, measure={**measure, "sinks": SINKS[::-1]})
    alone = run(old, "alone", [3, 2], source=sources[0], measure={**measure, "sinks": SINKS[:1]})
    assert list(mixed.masses) == [3, 4, 2] and [c.number for c in mixed.configurations] == [0, 1]

    rho = mixed.correlator("rho", sink=1)
    assert np.allclose(rho[0, [0, 2]], alone.correlator("rho", sink=0)[0], 1e-6, 1e-14)
    assert np.isnan(rho[0, 1]).all() and np.isfinite(rho[1]).all()
    assert np.isnan(mixed.correlator("rho", sink=0)[0]).all()
    assert np.isnan(mixed.correlator("rho", source=0)[0]).all()
    assert mixed.pairs.tolist() == [[0, 1], [0, 2], [1, 2]]
    for channel in "pion", "axial_pion":
        pairs = mixed.correlator(channel, unequal=True)[0]
        assert np.allclose(pairs[1], alone.correlator(channel, unequal=True)[0, 0], 1e-6, 1e-14)
        assert np.isnan(pairs[[0, 2]]).all()


@pytest.mark.parametrize("kind", ["hdf5", "scidac"])
def test_propagators_solve_their_equation(kind, tiny):
    ensemble = run(source=[{"position": x} for x in POSITIONS], output={"propagators": kind})
    source = np.zeros(tiny.spinor_shape)
    source[2, 1, 0, 1, 3, 1] = 1
    column = ensemble.propagator(0, mass=1, source=1)[..., :, 3, :, 1]
    assert np.allclose(tiny.apply(column, 1), source, 0, 1e-9)


@pytest.mark.parametrize("name", ["hdf5", "scidac"])
def test_propagators_of_release_0_1_0_give_its_pion(name):
    ensemble = qs.load(RELEASE / name)
    pion = (abs(ensemble.propagator(0)) ** 2).reshape(4, -1).sum(1)
    assert np.allclose(ensemble.correlator("pion")[0, 0, 0], pion, 1e-6)


def test_the_other_folders_of_release_0_1_0():
    ensemble = qs.load(RELEASE / "sources")
    kaon = stored(RELEASE / "sources/nersc.64.h5", "sources/1/unequal_mesons/pion")
    assert np.array_equal(ensemble.correlator("pion", source=1, unequal=True), [kaon])
    assert ensemble.source_positions()[0, 0].tolist() == [1, 0, 1, 2]
    assert list(ensemble.twisted_masses) == [0, 0]
    with pytest.warns(UserWarning) as caught:
        ensemble.correlator("pion")
    assert "unlike kinds" in str(caught[0].message)
    with pytest.warns(UserWarning, match="biases the average"):
        qs.load(RELEASE / "noise-fixed-by-run").correlator("pion")
    interrupted = qs.load(RELEASE / "interrupted")
    assert interrupted.correlator("pion").shape == (1, 1, 1, 4) and len(interrupted.unfinished) == 2


def test_a_damaged_scidac_file_is_refused():
    shutil.copytree(RELEASE / "scidac", "out")
    ensemble, path = qs.load("out"), Path("out/openqcd.64.m0.lime")
    whole, right = path.read_bytes(), ensemble.propagator(0)
    rng, refused = np.random.default_rng(1), 0
    for trial in range(200):
        data = bytearray(whole[: rng.integers(len(whole))] if trial % 4 == 0 else whole)
        data[rng.integers(-200, 4000) % len(data)] ^= 1 << rng.integers(8)
        path.write_bytes(data)
        try:
            assert np.array_equal(ensemble.propagator(0), right)
        except qs.InputError:
            refused += 1
    assert refused > 60


def test_files_are_read_only_when_asked_for(streams, fields):
    shutil.copytree(fields / "out", "out")
    ensemble = qs.load("out")
    damaged = ensemble.configurations[3]
    damaged.path.write_bytes(damaged.path.read_bytes()[:3000])
    with pytest.raises(qs.FileError, match=damaged.path.name):
        ensemble.correlator("pion")
    rest = ensemble.select(lambda each: each is not damaged)
    with h5py.File(rest.configurations[0].path):
        assert np.array_equal(rest.correlator("a0"), np.delete(streams.correlator("a0"), 3, 0))


def test_sources_at_unlike_times_between_walls_are_warned_of():
    ensemble = run(OPEN_FIELD, masses=3, source=[{"position": [0, 0, 0, t]} for t in (1, 3)])
    with pytest.warns(UserWarning, match="between walls"):
        ensemble.correlator("pion")


def test_streams_are_replicas_with_their_own_numbers(streams):
    corr = streams.to_pyerrors("pion", mass=1)
    observable = corr[2]
    assert corr.T == 4 and len(observable.e_names) == 1
    numbers = [[8, 16, 24, 40, 48, 56, 64], [8, 16, 24, 32, 40, 48]]
    assert [list(observable.idl[name]) for name in observable.names] == numbers
    results = {}
    for path in streams.folder.glob("*.h5"):
        file = Path(json.loads(stored(path, "record"))["file"])
        results[file.parent.name, file.name] = stored(path, "mesons/pion")[1, 0, 2].real
    for name, stream in zip(observable.names, "ab", strict=True):
        samples = [results[stream, f"l2t4n{number}"] for number in observable.idl[name]]
        assert np.allclose(observable.deltas[name] + observable.r_values[name], samples, 1e-12, 0)
    corr.gamma_method()
    assert observable.dvalue > 0
    kaon = streams.correlator("pion", unequal=True)[:, 0, 0, 1].real.mean()
    assert streams.to_pyerrors("pion", (0, 1), (0, 0, 0))[1].value == pytest.approx(kaon)


def test_any_array_becomes_an_observable_without_what_failed(streams):
    values = np.arange(39.0).reshape(13, 3)
    values[1, 1] = values[:, 2] = np.nan
    with pytest.warns(UserWarning, match="left out 1 .*l2t4n16"):
        corr = streams.to_pyerrors(values, name="mine")
    assert corr[2] is None and corr[0].e_names == ["mine"]
    assert list(corr[0].idl[corr[0].names[0]]) == [8, 24, 40, 48, 56, 64]
    late = streams.select(lambda each: each.number > 16)
    with pytest.warns(UserWarning, match="short streams"):
        assert late.to_pyerrors(np.arange(9.0)).value == 2
    with pytest.raises(qs.InputError, match="needs 5 configurations"):
        streams.select(lambda each: each.number > 40).to_pyerrors("pion")


def renamed(fields, name):
    """Runs on copies of the fields; `name` takes the stream and the index within it."""
    for stream in "ab":
        files = sorted((fields / stream).iterdir(), key=lambda path: int(path.name[5:]))
        for index, file in enumerate(files):
            copy = Path("e", name(stream, index))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
    return run([path for path in Path("e").rglob("*") if path.is_file()], masses=[1])


def test_streams_of_unlike_spacings_have_errors(fields):
    ensemble = renamed(fields, lambda s, i: f"{s}/conf.{100 + (5 if s == 'a' else 6) * i}")
    with pytest.warns(UserWarning, match="units of its own"):
        whole = ensemble.to_pyerrors("pion")[1]
        late = ensemble.select(lambda each: each.number > 100).to_pyerrors("pion")[1]
    whole.gamma_method()
    assert whole.dvalue > 0
    assert [list(late.idl[name]) for name in late.names] == [
        list(whole.idl[name])[1:] for name in whole.names
    ]


def test_a_selection_without_a_common_spacing_is_explained():
    listed = [
        qs.Configuration("", "", stream, number, None, {}, (), None)
        for stream in "ab"
        for number in range(20)
    ]
    chosen = listed[:20:2] + listed[20::3]
    times = qs._pyerrors.MonteCarloTimes(listed)
    with pytest.warns(UserWarning, match=r"gamma_method will fail.*\[2, 3\]"):
        observable = qs._pyerrors.convert(np.arange(17.0), chosen, times, "e")
    with pytest.raises(ValueError, match="common spacing"):
        observable.gamma_method()


def test_a_replica_after_the_number_is_a_stream(fields):
    ensemble = renamed(fields, lambda s, i: f"conf.{i:04}_r{'ab'.index(s)}")
    observable = ensemble.to_pyerrors("pion")[1]
    assert [len(observable.idl[name]) for name in observable.names] == [7, 6]


def test_an_unknown_order_is_said_and_can_be_stated(fields):
    ensemble = renamed(fields, lambda s, i: f"conf.{s}{'zyxwvut'[i]}")
    assert all(each.order_unknown for each in ensemble.configurations)
    with pytest.warns(UserWarning, match="autocorrelation is unknown.*order.txt"):
        ensemble.to_pyerrors("pion")
    names = [[f"conf.a{letter}" for letter in "zyxwvut"], [f"conf.b{each}" for each in "zyxwvu"]]
    Path("out/order.txt").write_text("\n\n".join("\n".join(stream) for stream in names))
    ensemble = qs.load("out")
    assert [Path(each.file).name for each in ensemble.configurations] == names[0] + names[1]
    assert not any(each.order_unknown for each in ensemble.configurations)
    assert len(ensemble.to_pyerrors("pion")[1].names) == 2


def test_momenta_that_average_to_zero_get_a_warning(fields):
    ensemble = run(fields / "b/*", source={"type": "z2"}, measure={"max_momentum_squared": 1})
    with pytest.warns(UserWarning, match="at this momentum average to zero"):
        ensemble.to_pyerrors("pion", momentum=1)


def test_pyerrors_is_optional(streams, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyerrors", None)
    with pytest.raises(ImportError, match="pip install pyerrors"):
        streams.to_pyerrors("pion")
