"""Matrices of every kind as functions of a complex vector. SciPy's are known by their methods."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _input
from ._errors import InputError
from ._input import Complexes

Product = Callable[[Complexes], Complexes]


def product_with(operator: Any, order: int, name: str) -> Product:
    if hasattr(operator, "matvec"):
        _check_shape(getattr(operator, "shape", (order, order)), order, name)
        product = _checked(operator.matvec, order, name)
        real = np.dtype(getattr(operator, "dtype", None) or complex).kind != "c"
        return _by_parts(product) if real else product
    if callable(operator):
        return _checked(operator, order, name)
    if hasattr(operator, "tocsr"):
        _check_shape(operator.shape, order, name)
        matrix = _sparse(operator, name)
    else:
        matrix = _input.finite(operator, name)
        _check_shape(matrix.shape, order, name)
    if matrix.dtype.kind == "c":
        return _checked(matrix.dot, order, name)
    # As two real columns, or each product would first make a complex copy of the matrix.
    return lambda x: np.ascontiguousarray(matrix @ x.view(float).reshape(order, 2)).view(complex)


def is_operator(value: object) -> bool:
    """As opposed to a row of a matrix."""
    return callable(value) or hasattr(value, "matvec") or len(getattr(value, "shape", ())) == 2


def _check_shape(shape: tuple[int, ...], order: int, name: str) -> None:
    if tuple(shape) != (order, order):
        raise InputError(
            f"{name} has the shape {shape}; for a b of length {order} it must be {(order, order)}"
        )


def _sparse(operator: Any, name: str) -> Any:
    matrix = operator.tocsr()
    matrix = matrix.astype(complex if matrix.dtype.kind == "c" else float, copy=False)
    for entry in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
        row = np.searchsorted(matrix.indptr, entry, side="right") - 1
        _input.finite(matrix.data[entry], f"{name}[{row}, {matrix.indices[entry]}]")
    return matrix


def _checked(function: Callable[[Any], ArrayLike], order: int, name: str) -> Product:
    def product(x: Any) -> Complexes:
        y = _input.numbers(function(x), f"what {name} returned")
        if y.size != order:
            raise InputError(f"{name} returned the shape {y.shape} for a vector of length {order}")
        return y.astype(np.complex128, copy=False).reshape(order)

    return product


def _by_parts(product: Callable[[Any], Complexes]) -> Product:
    """A real operator, such as SuperLU's solve, may refuse or drop an imaginary part."""

    def whole(x: Complexes) -> Complexes:
        y = product(x.real.copy())
        return y.copy() + 1j * product(x.imag.copy()) if x.imag.any() else y

    return whole
