"""Matrices of every kind as functions of a complex vector. SciPy's are known by their methods."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _input
from ._errors import InputError
from ._input import Complexes

Product = Callable[[Complexes], Complexes]
_Function = Callable[[NDArray[Any]], NDArray[Any]]

# In the order in which an operator is offered them.
_TYPES = (np.complex128, np.complex64, np.float64, np.float32)


def product_with(operator: Any, order: int, name: str) -> Product:
    if hasattr(operator, "matvec"):
        _check_shape(getattr(operator, "shape", (order, order)), order, name)
        real = np.dtype(getattr(operator, "dtype", None) or complex).kind != "c"
        return _AnyType(_checked(operator.matvec, order, name), _TYPES[2:] if real else _TYPES)
    if callable(operator):
        return _AnyType(_checked(operator, order, name), _TYPES)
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


def _checked(function: Callable[[Any], ArrayLike], order: int, name: str) -> _Function:
    def product(x: NDArray[Any]) -> NDArray[Any]:
        y = _input.numbers(function(x), f"what {name} returned")
        if y.size != order:
            raise InputError(f"{name} returned the shape {y.shape} for a vector of length {order}")
        return y.reshape(order)

    return product


class _AnyType:
    """Calls an operator with the first type that it accepts.

    SuperLU's solve, for one, raises TypeError unless a vector has the type of its factors.
    """

    def __init__(self, function: _Function, types: Sequence[type]) -> None:
        self._function = function
        self._types = types

    def __call__(self, x: Complexes) -> Complexes:
        refusals = []
        for kind in self._types:
            try:
                y = self._apply(x, kind)
            except TypeError as refusal:
                refusals.append(refusal)
            else:
                self._types = [kind]
                return y
        raise refusals[0]

    def _apply(self, x: Complexes, kind: type) -> Complexes:
        if np.dtype(kind).kind == "c":
            has_imaginary_part = x.imag.any()
            y = self._function(x.astype(kind))
            # A real answer to a complex vector means that the imaginary part was dropped.
            if np.iscomplexobj(y) or not has_imaginary_part:
                return y.astype(np.complex128, copy=False)
        real = np.finfo(kind).dtype
        y = self._function(x.real.astype(real)).astype(np.complex128)
        return y + 1j * self._function(x.imag.astype(real)) if x.imag.any() else y
