"""The exact number of products that each method takes, on a generated matrix."""

import numpy as np
import pytest
import scipy.sparse as sparse

import quarkshift as qs

# Convection and diffusion on 16 x 16 points, preconditioned by its diagonal blocks.
LINE = sparse.diags([-1.1, 2.0, -0.9], [-1, 0, 1], shape=(16, 16))
A = (sparse.kronsum(LINE, LINE) + sparse.diags(0.05j * np.cos(np.arange(256) ** 2))).toarray()
M = np.linalg.inv(A * np.kron(np.eye(16), np.ones((16, 16))))
B = np.cos(np.arange(256)) + 1
SHIFTS = [0, 0.01, 0.02 + 0.01j, 0.5]
RESTART, RECYCLE, TOLERANCE = 12, 4, 1e-8

# The products that recompute a residual are included: one for each shift.
COUNTS = {"gmres": 227, "sgmres": 164, "rgmres": 141, "srgmres": 104}


# The counts hold for tolerances nearby too, so no rounding error can change them.
@pytest.mark.parametrize("factor", [0.999, 1, 1.001])
@pytest.mark.parametrize("method", COUNTS)
def test_each_method_takes_its_own_count(method, factor):
    recycle = RECYCLE if method in ("rgmres", "srgmres") else None
    result = qs.shifted_solve(
        A, B, SHIFTS, M, method, factor * TOLERANCE, restart=RESTART, recycle=recycle
    )
    assert result.products == COUNTS[method]


def least_residual(images, r):
    return r - images @ np.linalg.lstsq(images, r, rcond=None)[0]


def plain_count(share):
    """Restarted GMRES by least squares. With `share`, waiting shifts use each cycle too."""
    goal = TOLERANCE * np.linalg.norm(B)
    shifted = [A + shift * np.eye(len(A)) for shift in SHIFTS]
    residuals, products = [B] * len(SHIFTS), 0
    for seed, matrix in enumerate(shifted):
        while np.linalg.norm(start := residuals[seed]) > goal:
            basis = start[:, None] / np.linalg.norm(start)
            for _ in range(RESTART):
                directions = M @ basis
                products += 1
                residuals[seed] = least_residual(matrix @ directions, start)
                if np.linalg.norm(residuals[seed]) <= goal:
                    break
                basis = np.linalg.qr(np.column_stack([basis, matrix @ directions[:, -1]]))[0]
            for other in range(seed + 1, len(SHIFTS) if share else 0):
                residuals[other] = least_residual(shifted[other] @ directions, residuals[other])
    return products + len(SHIFTS)


def test_a_plain_implementation_takes_the_same():
    assert (plain_count(False), plain_count(True)) == (COUNTS["gmres"], COUNTS["sgmres"])
