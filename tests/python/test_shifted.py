"""shifted_solve, judged by LAPACK's dense solutions."""

import gc

import numpy as np
import pytest
import scipy.sparse as sparse
from conftest import noise
from scipy.sparse.linalg import LinearOperator, aslinearoperator, spilu, splu

import quarkshift as qs

N = 120
A = sparse.diags([-1.2, 2.1, -0.8], [-1, 0, 1], shape=(N, N), format="csc")
B = noise(N)
SHIFTS = np.array([0, 0.1 + 0.3j, -0.5j, 2])


def check(result, matrix=A, b=B, shifts=SHIFTS):
    dense = sparse.csr_array(matrix).toarray()
    assert result.solutions.shape == (len(shifts), len(dense))
    for i, rhs in enumerate(np.broadcast_to(b, result.solutions.shape)):
        shifted, x = dense + shifts[i] * np.eye(len(dense)), result.solutions[i]
        assert np.allclose(x, np.linalg.solve(shifted, rhs), 0, 1e-6)
        residual = np.linalg.norm(rhs - shifted @ x) / np.linalg.norm(rhs)
        assert residual == pytest.approx(result.residuals[i], abs=1e-13) and residual < 1.01e-10


@pytest.mark.parametrize("matrix", [A, A + 0.2j * A.T, A.astype(np.float32), (9 * A).astype(int)])
@pytest.mark.parametrize(
    "form",
    [
        sparse.csr_array,
        sparse.lil_matrix,
        aslinearoperator,
        lambda a: a.todense(),
        lambda a: a.toarray().tolist(),
        lambda a: a.dot,
    ],
)
def test_every_kind_of_matrix(matrix, form):
    check(qs.shifted_solve(form(matrix), B, SHIFTS), matrix)


@pytest.mark.parametrize("method", ["sgmres", "gmres", "rgmres"])
def test_every_method(method):
    check(qs.shifted_solve(A, B.real[:, None], SHIFTS, method=method), b=B.real)


def test_products_are_counted_and_shared():
    calls = []
    shifts = np.linspace(0, 0.02, 8)
    result = qs.shifted_solve(lambda x: calls.append(0) or A @ x, B, shifts)
    assert result.products == len(calls)
    assert result.products < qs.shifted_solve(A, B, shifts, method="gmres").products * 0.7


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.complex64, np.complex128])
@pytest.mark.parametrize("wrap", [False, True])
def test_a_factorisation_of_any_type_preconditions(dtype, wrap):
    solve = splu(A.astype(dtype)).solve
    M = LinearOperator(A.shape, solve, dtype=dtype) if wrap else solve
    shifts = np.array([0.01, 0.02 + 0.01j])
    result = qs.shifted_solve(A, B, shifts, M)
    check(result, shifts=shifts)
    assert result.products < 40


def test_a_function_that_drops_the_imaginary_part_gets_it_separately():
    check(qs.shifted_solve(lambda x: A @ x.real, B.real, SHIFTS), b=B.real)


def test_a_type_error_of_the_operators_own_comes_out():
    def broken(x):
        raise TypeError(f"no {x.dtype}")

    with pytest.raises(TypeError, match="no complex128"):
        qs.shifted_solve(broken, B, SHIFTS)


def test_preconditioners():
    plain = qs.shifted_solve(A, B, SHIFTS[:2]).products
    real_ilu = LinearOperator(A.shape, spilu(A).solve)  # it refuses complex vectors
    for M in real_ilu, np.linalg.inv(A.toarray()):
        result = qs.shifted_solve(A, B, SHIFTS[:2], M)
        check(result, shifts=SHIFTS[:2])
        assert result.products < plain / 2
    exact = [np.linalg.inv(A.toarray() + shift * np.eye(N)) for shift in SHIFTS]
    result = qs.shifted_solve(A, B, SHIFTS, exact)
    check(result)
    assert list(result.iterations) == [1] * 4

    def inner_solve(v):
        return qs.shifted_solve(A, v, 0.1, tolerance=0.1).solutions[0]

    check(qs.shifted_solve(A, B, SHIFTS[:2], inner_solve, flexible=True), shifts=SHIFTS[:2])


def test_a_right_hand_side_and_a_guess_for_each_shift():
    b = noise(4, N)
    first = qs.shifted_solve(A, b, SHIFTS)
    check(first, b=b)
    assert not qs.shifted_solve(A, b, SHIFTS, x0=first.solutions).iterations.any()


def test_the_recycle_space_is_carried_along_a_sequence():
    diagonal = np.r_[np.linspace(0.001, 0.005, 6), np.linspace(1, 2, N - 6)]
    solver = qs.ShiftedSolver()
    products = []
    for step in range(3):
        matrix = sparse.diags(diagonal * (1 + 0.01 * step))
        result = solver.solve(matrix, noise(N, seed=step), [0])
        check(result, matrix, noise(N, seed=step), [0])
        products.append(result.products)
    assert max(products[1:]) < 0.7 * products[0]
    assert solver.solve(matrix, B, 0, same_matrix=True).products < products[-1] - 5
    solver.reset()
    assert solver.solve(matrix, B, 0).products == qs.shifted_solve(matrix, B, 0).products
    check(solver.solve(A[:9, :9], B[:9], SHIFTS), A[:9, :9], B[:9])


class Mine(BaseException):
    pass


@pytest.mark.parametrize("place", ["A", "M", "callback"])
@pytest.mark.parametrize("after", [0, 40])
def test_a_callbacks_exception_comes_out_as_itself(place, after):
    mine, calls = Mine(), []
    sound = {"A": A.dot, "M": lambda x: x / 2, "callback": lambda *progress: None}

    def failing(*arguments):
        calls.append(0)
        if len(calls) > after:
            raise mine
        return sound[place](*arguments)

    solver = qs.ShiftedSolver()
    with pytest.raises(Mine) as caught:
        solver.solve(b=B, shifts=SHIFTS, **{**sound, place: failing})
    assert caught.value is mine and caught.traceback[-1].name == "failing"
    assert len(calls) == after + 1
    check(solver.solve(A, B, SHIFTS, same_matrix=True))


def test_an_operator_may_keep_and_change_its_vector():
    kept = []

    def greedy(x):
        y = A @ x
        x[:] = 7
        kept.append(x)
        return y

    check(qs.shifted_solve(greedy, B, SHIFTS))
    gc.collect()
    assert all((x == 7).all() for x in kept)


def test_a_real_operator_may_reuse_its_output():
    out = np.empty(N, complex)

    def into_buffer(x):
        out[:] = A @ x
        return out

    check(qs.shifted_solve(LinearOperator(A.shape, into_buffer, dtype=float), B, SHIFTS))


def test_a_solver_refuses_its_own_callback():
    solver = qs.ShiftedSolver()
    with pytest.raises(qs.InputError, match="own callback"):
        solver.solve(A, B, 0, lambda v: solver.solve(A, v, 1).solutions[0])


def test_failures_carry_the_result():
    with pytest.raises(qs.ConvergenceError, match="shift 1") as caught:
        qs.shifted_solve(np.diag([1.0, 2, 3]), np.ones(3), [1, -2])
    assert list(caught.value.result.converged) == [True, False]
    assert np.allclose(caught.value.result.solutions[0], [1 / 2, 1 / 3, 1 / 4])
    with pytest.raises(qs.ConvergenceError, match="not_finite"):
        qs.shifted_solve(lambda x: x * np.nan, B, 0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"A": A[:, 1:]}, r"A has the shape \(120, 119\)"),
        ({"A": aslinearoperator(A[1:, 1:])}, "b of length 120"),
        ({"A": A + sparse.coo_array(([np.nan], ([5], [7])), A.shape)}, r"A\[5, 7\] is NaN"),
        ({"A": lambda x: x[1:]}, r"A returned the shape \(119,\)"),
        ({"A": lambda x: None}, "what A returned is None"),
        ({"M": np.full((N, N), np.inf)}, r"M\[0, 0\] is infinite"),
        ({"M": [A, A]}, "2 preconditioners for 4 shifts"),
        ({"b": noise(3, N)}, r"b has the shape \(3, 120\)"),
        ({"b": B * np.nan}, r"b\[0\] is NaN"),
        ({"b": 1}, "b has the shape"),
        ({"x0": B[1:]}, "x0 has the shape"),
        ({"shifts": []}, "shifts has the shape"),
        ({"shifts": np.ones(1025)}, "1024"),
        ({"method": "bicgstab"}, "lattice level"),
        ({"tolerance": 2}, "tolerance"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(qs.InputError, match=cause):
        qs.shifted_solve(**{"A": A, "b": B, "shifts": SHIFTS, **change})
