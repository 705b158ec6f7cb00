"""A program written for release 0.2.0 still runs, on the results that the release wrote."""

import shutil

from conftest import TOP, python


def test_a_program_for_0_2_0_runs():
    shutil.copytree(TOP / "tests/release/0.2.0", "copy")
    python("import runpy; runpy.run_path('examples/interface.py')", cwd="copy")
