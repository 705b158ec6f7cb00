"""Whether a SciDAC file holds the propagator that its name promises."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from typing import Any

from ._errors import InputError


def check_label(path: bytes, label: bytes, result: Any, row: int, position: Sequence[int]) -> None:
    """`result` is the open HDF5 file, and `row` the mass's index in it."""
    twisted_mass = result["twisted_masses"][row] if "twisted_masses" in result else 0
    fingerprint = _text(label, "gauge_fingerprint")  # releases up to 0.2.0 did not write it
    agreements = {
        "mass": _is_near(_text(label, "Mass"), result["masses"][row]),
        "twisted mass": _is_near(_text(label, "twisted_mass") or b"0", twisted_mass),
        "source position": _text(label, "t_srce").split() == [b"%d" % x for x in position],
        "gauge field": fingerprint in (b"", bytes(result.attrs["gauge_fingerprint"])),
    }
    for what, agrees in agreements.items():
        if not agrees:
            raise InputError(
                f"{os.fsdecode(path)} was solved for another {what} than the result beside it "
                "says; it is probably left from another run"
            )


def _text(label: bytes, tag: str) -> bytes:
    found = re.search(f"<{tag}>([^<]*)<".encode(), label)
    return found[1] if found else b""


def _is_near(text: bytes, expected: float) -> bool:
    try:
        return math.isclose(float(text), expected, rel_tol=1e-10, abs_tol=1e-10)
    except ValueError:
        return False
