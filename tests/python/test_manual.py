"""The manual's examples, as they stand there."""

import re
import runpy
from pathlib import Path

import pytest
from conftest import ENSEMBLE, TOP


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(page):
    Path("configs").mkdir()
    Path("configs/ensemble").symlink_to(ENSEMBLE)
    examples = re.findall(r"```python\n(.*?)```", (TOP / page).read_text(), re.DOTALL)
    assert examples
    exec(compile("".join(examples), page, "exec"), {})


def test_the_benchmarks_solvers_meet_their_tolerance():
    script = runpy.run_path(str(TOP / "docs/examples/shifted_benchmark.py"))
    _, distant_masses = script["qcd_problems"]("4x4x4x4")
    for problem in distant_masses, list(script["sweep_problems"](10))[1]:
        for solver in script["SOLVERS"].values():
            assert script["measure"](solver, problem)[0] > 0
