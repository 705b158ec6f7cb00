"""The work of `quarkshift run`, in this process."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections.abc import Mapping
from typing import Any

from . import _input
from ._ensemble import Ensemble, load
from ._errors import Error, InputError, error_for
from ._library import core
from ._solving import Turns
from ._wording import for_python

_turns = Turns("run")  # each takes all cores, and what memory is free


class _Observer:
    def __init__(self, progress: bool) -> None:
        from tqdm.auto import tqdm

        self.failures: list[tuple[str, str]] = []
        self.bar = tqdm(
            desc="quarkshift",
            total=1,
            bar_format="{l_bar}{bar}| [{elapsed}<{remaining}]",
            mininterval=0.2 if sys.stderr and sys.stderr.isatty() else 5,
            miniters=0,
            smoothing=0,
            disable=not progress,
        )

    def warn(self, text: bytes) -> None:
        warnings.warn(for_python(text.decode(errors="backslashreplace")), stacklevel=5)

    def advance(self, done: float, total: float) -> None:
        self.bar.update(min(done / total, 1) - self.bar.n)

    def finish(self, file: bytes, status: bytes, message: bytes) -> None:
        if status not in (b"converged", b"duplicate"):
            cause = message if message.startswith(file) else file + b": " + (message or status)
            self.failures.append((status.decode(), cause.decode(errors="backslashreplace")))


def run(
    settings: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, object] | None = None,
    *,
    force: bool = False,
    part: tuple[int, int] | None = None,
    progress: bool = True,
) -> Ensemble:
    """Runs or resumes a run file, or a dict like one, and loads all that its folder then holds.

    A dict's paths start from the working directory. `overrides` are those of --set, as in
    {"solver.tolerance": 1e-8}. If a configuration fails, the others are done, and the exception's
    `result` is the ensemble. After Ctrl-C, the same call resumes. Processes that make the same
    call share the work; `part=(i, n)` is --part I/N.
    """
    if isinstance(settings, Mapping):
        path, text = b"settings", _input.run_text(settings)
    else:
        path, text = _input.path(settings), None
    changes = tuple(f"{key}={_input.run_text(value)}" for key, value in (overrides or {}).items())
    share = (0, 0) if part is None else _checked_part(part)
    observer = _Observer(progress)
    hooks = observer.warn, observer.advance if progress else None, observer.finish
    with observer.bar as bar:
        (status, message), folder = _turns.take(
            lambda: core.run(path, text, changes, force, share, *hooks)
        )
        bar.n = 1
    if status == "ok":
        return load(folder)
    if status == "bad_input" and observer.failures:
        status, first = observer.failures[0]
        message += f". The first: {first}"
    error = error_for(status, message)
    with contextlib.suppress(Error):
        error.result = load(folder)
    raise error


def _checked_part(part: tuple[int, int]) -> tuple[int, int]:
    match _input.reals(part, "part").tolist():
        case [i, n] if 0 <= i <= n < 2**31 and n >= 1 and i % 1 == n % 1 == 0:
            return int(i), int(n)
    raise InputError(f"part takes (i, n), with i from 1 to n; not {part}")
