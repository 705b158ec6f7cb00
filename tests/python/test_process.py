"""The package in a process with threads, signals, children and other libraries."""

import _thread
import importlib.metadata
import os
import shlex
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import ENSEMBLE, PROGRAM, RELEASE, noise, python

import quarkshift as qs

MPIRUN = shlex.split(os.environ.get("QUARKSHIFT_MPIRUN", ""))
needs_mpi = pytest.mark.skipif(not MPIRUN, reason="this build has no MPI")
SOLVE = f"""
import numpy as np, quarkshift as qs
dirac = qs.Dirac(qs.Gauge.read({str(RELEASE / "gauge/nersc.64")!r}))
def solve(mass):
    x = qs.Solver().solve(dirac, mass, np.ones(dirac.spinor_shape)).solutions
    return np.allclose(dirac.apply(x, mass), 1)
"""


def test_the_command_and_the_package_have_one_version():
    said = subprocess.check_output([PROGRAM, "--version"], text=True).split()[1]
    assert said == qs.__version__ == importlib.metadata.version("quarkshift")


@needs_mpi
def test_the_command_runs_under_mpirun():
    field = RELEASE / "gauge/nersc.64"
    Path("run.yaml").write_text(f"gauge: {{files: '{field}'}}\naction: {{masses: 1}}")
    subprocess.run([*MPIRUN, "-np", "2", PROGRAM, "run", "run.yaml"], check=True)
    assert '"ranks":2' in Path("out/summary.json").read_text()


@needs_mpi
def test_it_loads_no_mpi_and_lives_with_mpi4py():
    script = f"""{SOLVE}
assert "libmpi" not in open("/proc/self/maps").read()
from mpi4py import MPI
solved = MPI.COMM_WORLD.gather(solve(1 + MPI.COMM_WORLD.rank))
print(solved or "", end="")
"""
    assert python(script, *MPIRUN, "-np", "2") == "[True, True]"


def test_a_forked_child_can_solve_after_its_parent():
    script = f"""{SOLVE}
import multiprocessing
solve(1)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(solve, [2]).get(100), solve(3))
"""
    assert python(script, env={**os.environ, "OMP_NUM_THREADS": "2"}) == "True True\n"


def test_the_systems_blas_has_one_thread_only_while_the_library_works():
    script = f"""{SOLVE}
import ctypes
blas = ctypes.CDLL(qs._core.__file__)
threads = getattr(blas, "openblas_get_num_threads", lambda: 1)
before, within = threads(), set()
qs.shifted_solve(lambda x: within.add(threads()) or x, [1], 0)
print(within == {{before}} == {{threads()}})
"""
    assert python(script, env={**os.environ, "OPENBLAS_NUM_THREADS": "2"}) == "True\n"


def test_a_missing_library_is_named_with_its_package():
    shutil.copytree(Path(qs.__file__).parent, "quarkshift")
    (module,) = Path("quarkshift").glob("_core*.so")
    module.write_bytes(module.read_bytes().replace(b"libcjson.so.1", b"libcjson.so.X"))
    done = subprocess.run([sys.executable, "-c", "import quarkshift"], capture_output=True)
    assert done.stderr.count(b"ImportError:") == 1 and b"install libcjson-dev" in done.stderr


def test_ctrl_c_stops_a_solve_that_leaves_the_gil_free(dirac):
    # The first sources are zero, so their solutions come at once. The rest take many seconds.
    solver = qs.Solver(method="gmres", preconditioner="none", tolerance=1e-14)
    b = noise(48, *dirac.spinor_shape)
    b[:12] = 0
    out = np.ones((2, *b.shape), complex)
    done = threading.Event()

    def interrupt_once_at_work():
        while out[0, 0].any() and not done.wait(0.01):
            pass
        _thread.interrupt_main()

    threading.Thread(target=interrupt_once_at_work).start()
    with pytest.raises(KeyboardInterrupt):
        try:
            solver.solve(dirac, [-1.1, -1.2], b, out=out)
        finally:
            done.set()
    assert not out[0, 0].any() and (out[:, -1] == 1).all()
    assert solver.solve(dirac, 50, b[-1]).converged.all()


def test_threads_share_objects(tiny):
    solver, shifted = qs.Solver(), qs.ShiftedSolver()
    matrix = 9 * np.eye(20) + noise(20, 20)

    def work(i):
        b = noise(1 + i % 3, *tiny.spinor_shape, seed=i)
        x = solver.solve(tiny, [i / 10], b).solutions[0]
        y = shifted.solve(matrix, noise(20, seed=i), i).solutions[0]
        return np.allclose(tiny.apply(x, i / 10), b) and np.allclose(
            matrix @ y + i * y, noise(20, seed=i)
        )

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(16)))


def test_a_callback_follows_and_stops_a_lattice_solve():
    dirac = qs.Dirac(qs.Gauge.read(ENSEMBLE / "conf.0000"))
    b, seen, solver = noise(*dirac.spinor_shape), set(), qs.Solver()
    with pytest.raises(ZeroDivisionError):
        solver.solve(dirac, 0.1, b, callback=lambda *progress: 1 / 0)
    solver.solve(dirac, [0.1, 1], b, callback=lambda mass, *rest: seen.add(mass))
    assert seen == {0, 1}
