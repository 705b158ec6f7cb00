"""Has make build the module and the program, and puts them into the wheel."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.builders.wheel import WheelBuilderConfig


class MakeHook(BuildHookInterface[WheelBuilderConfig]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("make"):
            sys.exit("not found: make (build-essential); see docs/install.md")
        self.scratch = tempfile.TemporaryDirectory()
        build = os.environ.get("QUARKSHIFT_BUILD") or self.scratch.name
        make = ["make", "-s", "python-parts", f"BUILD={build}", f"PYTHON={sys.executable}"]
        if status := subprocess.run(make, cwd=self.root, check=False).returncode:
            sys.exit(status)  # make has said why
        name = "_core" + sysconfig.get_config_var("EXT_SUFFIX")
        module = Path(self.root, build, "python", name)
        if version == "editable":
            shutil.copy(module, Path(__file__).parent / "quarkshift")
        else:
            build_data["force_include"][str(module)] = f"quarkshift/{name}"
        build_data["shared_scripts"][str(Path(self.root, build, "quarkshift"))] = "quarkshift"
        build_data.update(pure_python=False, infer_tag=True)
