"""Builds the Go programs into the wheel's scripts, so that installing the package installs the commands.

The notices of the libraries in those programs go beside our licence, in the wheel's metadata. A source distribution
has no repository, so it gets a file with its commit, for the wheel that is built from it.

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

COMMIT_FILE = "COMMIT"
NOTICES_FILE = "THIRD_PARTY_NOTICES.txt"
STAMPED_PACKAGE = "categorizer/cmd/internal/command"


def find_commit(root: Path) -> str:
    """Return the commit of the source, or "" if nothing tells. A repository around the source is not its own."""
    if (root / ".git").exists() and shutil.which("git"):
        describe = ["git", "describe", "--always", "--abbrev=12", "--exclude=*", "--dirty=-modified"]
        return subprocess.run(describe, cwd=root, stdout=subprocess.PIPE, text=True, check=False).stdout.strip()
    recorded = root / COMMIT_FILE
    return recorded.read_text(encoding="ascii").strip() if recorded.exists() else ""


class GoBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        commit = find_commit(Path(self.root))
        if self.target_name == "sdist":
            recorded = Path(self.scratch.name, COMMIT_FILE)
            recorded.write_text(commit + "\n", encoding="ascii")
            build_data["force_include"][str(recorded)] = COMMIT_FILE
        else:
            self.fill_wheel(commit, build_data)

    def fill_wheel(self, commit: str, build_data: dict[str, Any]) -> None:
        target = os.environ.get("CATEGORIZER_TARGET", "")
        if target and target not in PLATFORMS:
            raise SystemExit(f"There is no wheel for {target}, only for {', '.join(PLATFORMS)}.")
        version = self.metadata.version

        programs = Path(self.scratch.name, "programs")
        programs.mkdir()
        link = f"-s -w -X {STAMPED_PACKAGE}.release={version} -X {STAMPED_PACKAGE}.commit={commit}"
        self.go(target, "build", "-trimpath", "-buildvcs=false", "-ldflags", link, "-o", str(programs), "./cmd/...")
        build_data["shared_scripts"] = {str(path): path.name for path in programs.iterdir()}

        notices = Path(self.scratch.name, NOTICES_FILE)
        notices.write_bytes(self.go("", "run", "./tools/notices", target))
        build_data["force_include"][str(notices)] = f"categorizer-{version}.dist-info/licenses/{NOTICES_FILE}"

        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + (PLATFORMS.get(target) or re.sub(r"[-.]", "_", sysconfig.get_platform()))

    def go(self, target: str, *arguments: str) -> bytes:
        """Run the go command for a platform, or for this machine if that is empty, and return what it prints."""
        go = shutil.which("go")
        if go is None:
            raise SystemExit(
                "categorizer is written in Go, and there is no `go` on the PATH to build it with. Install Go 1.26 or "
                "later from https://go.dev/dl/, or install a wheel of a release, which needs no Go."
            )
        system, _, processor = target.partition("/")
        env = {**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor}
        return subprocess.run([go, *arguments], cwd=self.root, env=env, stdout=subprocess.PIPE, check=True).stdout

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
