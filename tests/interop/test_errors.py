"""The errors of `quarkshift report` are those that pyerrors finds in the same correlators."""

import csv
import json
import os
import subprocess

import autograd.numpy as anp
import h5py
import numpy as np
import pyerrors as pe
import pytest

COUNT, EXTENT = 400, 16
KAPPAS = np.array([0.155, 0.153, 0.151])
QUARKS = (1 / KAPPAS - 1 / 0.157) / 2
FIRST, LAST = 4, 7


def markov(random, memory, shape):
    """Unit Gaussians [configuration, *shape], with tau_int = (1 + memory) / (1 - memory) / 2."""
    noise = random.standard_normal((COUNT, *shape))
    for i in range(1, COUNT):
        noise[i] = memory * noise[i - 1] + np.sqrt(1 - memory**2) * noise[i]
    return noise


def make_ensemble(memory):
    """Correlators [configuration, mass, t], whose noise the slices and the masses share in part."""
    random = np.random.default_rng(5)
    t, mass = np.arange(EXTENT) - EXTENT / 2, np.sqrt(2.2 * QUARKS)[:, None]

    def noise():
        shared = markov(random, memory, (1, EXTENT)).cumsum(axis=2)
        return 1 + 0.02 * shared + 0.01 * markov(random, memory, (len(KAPPAS), EXTENT))

    return {
        "mesons/pion": np.cosh(mass * t) * noise(),
        "mesons/axial_pion": 2 * QUARKS[:, None] / np.sinh(mass) * np.sinh(mass * t) * noise(),
        "baryons/nucleon": np.exp(-2 * mass * t) * noise(),
        "plaquette": 0.59 + 0.001 * markov(random, memory, ()),
    }


def write_folder(folder, ensemble):
    masses = [{"kappa": k, "mass": 1 / (2 * k) - 4, "status": "converged"} for k in KAPPAS]
    entries = []
    for i, plaquette in enumerate(ensemble["plaquette"]):
        with h5py.File(folder / f"conf.{i}.h5", "w") as file:
            file["masses"] = 1 / (2 * KAPPAS) - 4
            for name in ensemble.keys() - {"plaquette"}:
                file[name] = ensemble[name][i, :, None].astype(complex)
        entries.append(
            {"file": f"conf.{i}", "status": "converged", "plaquette": plaquette, "masses": masses}
        )
    (folder / "summary.json").write_text(json.dumps({"configurations": entries}))


def report(folder):
    program = os.environ.get("QUARKSHIFT_PROGRAM", "build/quarkshift")
    subprocess.run([program, "report", folder, "--window", f"{FIRST}:{LAST}"], check=True)
    with open(folder / "spectrum.csv") as file:
        return list(csv.DictReader(file))


def correlator(data, parity):
    folded = (data + parity * np.roll(data[:, ::-1], 1, axis=1)) / 2 if parity else data
    return pe.Corr([pe.Obs([folded[:, t]], ["chain"]) for t in range(EXTENT)])


def fit(x, y, model, guess):
    for point in y:
        point.gamma_method()
    return pe.least_squares(np.array(x), y, model, initial_guess=guess, silent=True)[-1]


def fit_window(series, model, guess):
    times = range(FIRST, LAST + 1)
    return fit(times, [series[t] for t in times], model, guess)


def by_pyerrors(ensemble):
    """Pairs of the cells that pick a row and the number that belongs there."""
    pions, quarks = [], []
    for i, kappa in enumerate(KAPPAS):
        pion = correlator(ensemble["mesons/pion"][:, i], 1)
        axial = correlator(ensemble["mesons/axial_pion"][:, i], -1)
        ratio = {t: (axial[t + 1] - axial[t - 1]) / (4 * pion[t]) for t in range(FIRST, LAST + 1)}
        pions.append(
            fit_window(pion, lambda a, t: a[0] * anp.cosh(a[1] * (t - EXTENT / 2)), [1, 0.4])
        )
        quarks.append(fit_window(ratio, lambda a, t: a[0] + 0 * t, [0.1]))
        yield {"quantity": "pion", "kappa": str(kappa)}, pions[-1]
        yield {"quantity": "pcac", "kappa": str(kappa)}, quarks[-1]
        yield {"quantity": "pcac_effective", "kappa": str(kappa), "t_min": "5"}, ratio[5]
    nucleon = correlator(ensemble["baryons/nucleon"][:, 0], 0)
    yield (
        {"quantity": "nucleon"},
        fit_window(nucleon, lambda a, t: a[0] * anp.exp(-a[1] * (t - EXTENT / 2)), [1, 0.6]),
    )
    yield {"quantity": "nucleon_effective", "t_min": "3"}, nucleon.m_eff("log")[3]
    yield {"quantity": "pion_effective", "kappa": "0.151", "t_min": "3"}, pion.m_eff("cosh")[3]
    for name, points in ("critical_kappa", [m * m for m in pions]), ("critical_kappa_pcac", quarks):
        root = fit(1 / KAPPAS, points, lambda a, x: a[0] * (x - a[1]), [1, 6.3])
        yield {"quantity": name}, 1 / root
    yield {"quantity": "plaquette"}, pe.Obs([ensemble["plaquette"]], ["chain"])


@pytest.mark.parametrize("memory", [0, 0.7])
def test_errors_agree_with_pyerrors(tmp_path, memory):
    ensemble = make_ensemble(memory)
    write_folder(tmp_path, ensemble)
    rows = report(tmp_path)
    for cells, expected in by_pyerrors(ensemble):
        expected.gamma_method()
        row = next(row for row in rows if cells.items() <= row.items())
        assert float(row["value"]) == pytest.approx(expected.value, abs=expected.dvalue / 2), cells
        assert float(row["error"]) == pytest.approx(expected.dvalue, rel=0.2), cells
        if not row["quantity"].endswith("_effective"):
            tau = expected.e_tauint["chain"]
            assert float(row["tau_int"]) == pytest.approx(tau, rel=0.2), cells
    assert any(row["status"] == "autocorrelation" for row in rows) == (memory > 0)
