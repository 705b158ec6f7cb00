"""shifted_solve beside loops of SciPy's gmres and gcrotmk, under the same preconditioner.

All have cycles of 30 steps, and those that recycle keep 10 vectors. SciPy starts each shift from
the last solution. Every residual is checked here.
"""

import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gcrotmk, gmres, splu

import quarkshift as qs

TOLERANCE = 1e-8
Array = NDArray[Any]
Product = Callable[[Array], Array]


@dataclass
class Problem:
    name: str
    A: Any
    M: Product
    b: Array
    shifts: Array


def wilson_matrix(gauge: qs.Gauge, mass: float) -> Any:
    """Found by applying the operator to sites that share no neighbour."""
    dirac = qs.Dirac(gauge)
    sites = np.arange(np.prod(gauge.extents)).reshape(dirac.spinor_shape[:4])
    steps = [np.roll(sites, step, axis) for axis in range(4) for step in (-1, 1)]
    near = np.stack([sites, *steps], -1).reshape(-1, 9)
    groups = np.full(sites.size, -1)
    for site in range(sites.size):
        groups[site] = min(set(range(41)) - set(groups[near[near[site]]].flat))
    blocks = np.zeros((*near.shape, 12, 12), complex)
    for group in np.unique(groups):
        probes = (groups == group)[:, None] * np.eye(12)[:, None, :]
        images = dirac.apply(probes.reshape(12, *dirac.spinor_shape), mass).reshape(12, -1, 12)
        rows, slots = np.nonzero(groups[near] == group)
        blocks[rows, slots] = images[:, rows].transpose(1, 2, 0)
    starts = 9 * np.arange(sites.size + 1)
    matrix = sparse.bsr_array((blocks.reshape(-1, 12, 12), near.ravel(), starts)).tocsr()
    matrix.eliminate_zeros()
    return matrix


def qcd_problems(lattice: str = "6x6x6x8") -> Iterator[Problem]:
    """Wilson quarks on a quenched field, under symmetric Gauss-Seidel."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sysconfig.get_path("scripts") + "/quarkshift", "generate", "--beta", "6.0"]
        command += ["--lattice", lattice, "--out", folder]
        subprocess.run(command, check=True, capture_output=True)
        A = wilson_matrix(qs.Gauge.read(folder + "/conf.0000"), -0.78)
    lower, upper = (
        splu(sparse.csc_array(part(A)), permc_spec="NATURAL", diag_pivot_thresh=0)
        for part in (sparse.tril, sparse.triu)
    )
    b = np.eye(1, A.shape[0], dtype=complex)[0]
    for name, shifts in ("12 close", np.linspace(0, 0.05, 12)), ("3 distant", np.r_[0, 0.3, 1.5]):
        yield Problem(f"QCD, {name} masses", A, lambda v: upper.solve(lower.solve(v)), b, shifts)


def sweep_problems(side: int = 100) -> Iterator[Problem]:
    """A damped membrane, (K - w^2 + i c w) x = b, under one LU factorisation in mid band."""
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    K = sparse.csr_array(sparse.kronsum(line, line) * (side + 1) ** 2, dtype=complex)
    b = np.eye(1, side**2, side**2 // 3 + side // 4, dtype=complex)[0]
    middle = splu(sparse.csc_array(K + (-(20**2) + 100j) * sparse.eye_array(side**2)))
    for count in 40, 4:
        w = np.linspace(15, 25, count)
        yield Problem(f"membrane, {count} frequencies", K, middle.solve, b, -(w**2) + 1j * w)
    yield Problem("membrane, 1 frequency, no M", K, np.copy, b, np.array([-(20**2) + 100j]))


def ours(method: str, A: Product, problem: Problem) -> Array:
    return qs.shifted_solve(A, problem.b, problem.shifts, problem.M, method, TOLERANCE).solutions


def loop(solve: Any, A: Product, problem: Problem, **options: Any) -> Array:
    def operator(product: Any) -> Any:
        return LinearOperator(problem.A.shape, product, dtype=complex)

    solutions = [np.zeros_like(problem.b)]
    for shift in problem.shifts:
        shifted = operator(lambda v, shift=shift: A(v) + shift * v)
        guess, M = solutions[-1].copy(), operator(problem.M)
        solutions.append(solve(shifted, problem.b, guess, rtol=TOLERANCE, M=M, **options)[0])
    return np.array(solutions[1:])


SOLVERS: dict[str, Callable[[Product, Problem], Array]] = {
    "srgmres": partial(ours, "srgmres"),
    "sgmres": partial(ours, "sgmres"),
    "SciPy gmres": partial(loop, gmres, restart=30),
    "SciPy gcrotmk": partial(loop, gcrotmk, m=30, k=10),
    "the same, recycling": lambda A, p: loop(gcrotmk, A, p, m=30, k=10, CU=[], discard_C=True),
}


def measure(solver: Callable[[Product, Problem], Array], problem: Problem) -> tuple[int, float]:
    """The products with A, and the seconds."""
    products = 0

    def A(v: Array) -> Any:
        nonlocal products
        products += 1
        return problem.A @ v

    start = time.perf_counter()
    solutions = solver(A, problem)
    seconds = time.perf_counter() - start
    for shift, x in zip(problem.shifts, solutions, strict=True):
        residual = np.linalg.norm(problem.b - problem.A @ x - shift * x) / np.linalg.norm(problem.b)
        assert residual < 1.01 * TOLERANCE, f"{problem.name}: a residual of {residual:.1e}"
    return products, seconds


if __name__ == "__main__":
    print("| products, seconds |", " | ".join(SOLVERS), "|")
    for problem in (*qcd_problems(), *sweep_problems()):
        cells = ("{}, {:.1f} s".format(*measure(solver, problem)) for solver in SOLVERS.values())
        print("|", problem.name, "|", " | ".join(cells), "|", flush=True)
