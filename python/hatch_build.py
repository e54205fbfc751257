"""Builds the Go programs into the wheel's scripts, so that installing the package installs the commands.

scripts/release sets CATEGORIZER_VERSION, and CATEGORIZER_TARGET to build for another platform, such as darwin/arm64.
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

VERSION = os.environ.get("CATEGORIZER_VERSION", "0.0.0.dev0")

# The programs link to no C library, so one wheel serves every Linux. Go 1.26 needs macOS 12.
PLATFORMS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


class GoBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        go = shutil.which("go")
        if go is None:
            raise SystemExit(
                "categorizer is written in Go, and there is no `go` on the PATH to build it with. Install Go 1.26 or "
                "later from https://go.dev/dl/, or install a wheel of a release, which needs no Go."
            )
        target = os.environ.get("CATEGORIZER_TARGET", "")
        if target and target not in PLATFORMS:
            raise SystemExit(f"There is no wheel for {target}, only for {', '.join(PLATFORMS)}.")
        system, _, processor = target.partition("/")  # with these empty, Go builds for this machine

        self.programs = tempfile.TemporaryDirectory()
        link = f"-s -w -X categorizer/cmd/internal/command.release={self.metadata.version}"
        subprocess.run(
            [go, "build", "-trimpath", "-buildvcs=false", "-ldflags", link, "-o", self.programs.name, "./cmd/..."],
            cwd=self.root,
            env={**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor},
            check=True,
        )
        build_data["shared_scripts"] = {str(path): path.name for path in Path(self.programs.name).iterdir()}
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + (PLATFORMS.get(target) or re.sub(r"[-.]", "_", sysconfig.get_platform()))

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.programs.cleanup()
