"""What the wheel installs, and how it is built."""

import importlib.metadata
import os
import platform
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

import categorizer


def output(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def test_both_commands_and_the_types_are_installed(checkout):
    head = output("git", "-C", checkout, "rev-parse", "HEAD")[:12] if (checkout / ".git").exists() else ""
    for name in ("prism2cat", "cat2hoa"):
        version = output(Path(sysconfig.get_path("scripts"), name), "--version")
        assert version.startswith(f"{name} {importlib.metadata.version('categorizer')} (commit {head}")
    assert Path(categorizer.__file__).with_name("py.typed").exists()


def test_the_licence_and_the_notices_are_installed():
    package = importlib.metadata.distribution("categorizer")
    assert package.metadata["License-Expression"] == "MIT"
    assert "The categorizer authors" in package.read_text("licenses/LICENSE")
    assert "SIL OPEN FONT LICENSE" in package.read_text("licenses/THIRD_PARTY_NOTICES.txt")


def test_no_optional_library_is_imported():
    code = """if True:
        import categorizer, sys
        model = {0: {0: [(1, 0, 1, False)]}}
        result = categorizer.solve(model, initial=0, gamma=0.5, expectation=True)
        print(result.value, result.policy.player().act(0), *{"numpy", "pandas", "gymnasium", "scipy"} & {*sys.modules})
    """
    assert output(sys.executable, "-c", code) == "2 0\n"


@pytest.mark.skipif(sys.platform != "linux", reason="the wheel under test is for Linux")
def test_the_wheel_of_a_release_needs_no_go(checkout, tmp_path):
    processor = {"x86_64": "amd64", "aarch64": "arm64"}[platform.machine()]
    output(checkout / "scripts/release", "9.9.9", tmp_path, f"linux/{processor}")
    (wheel,) = tmp_path.glob("categorizer-9.9.9-py3-none-manylinux*.whl")
    with zipfile.ZipFile(wheel) as files:
        assert "categorizer-9.9.9.data/scripts/cat2hoa" in files.namelist()
        assert "categorizer-9.9.9.dist-info/licenses/THIRD_PARTY_NOTICES.txt" in files.namelist()
    bare = {"PATH": str(tmp_path)}
    output(sys.executable, "-m", "venv", "--without-pip", "bare")
    output(sys.executable, "-m", "pip", "--python", "bare/bin/python", "install", "--no-index", wheel, env=bare)
    code = "import categorizer; print(categorizer.solve('corpus:invest', d=2, threshold='>=3').value)"
    assert output("bare/bin/python", "-c", code, env=bare) == "11/20\n"


def test_a_build_with_no_go_says_so(checkout, tmp_path):
    command = [sys.executable, "-m", "pip", "wheel", "--no-deps", checkout]
    run = subprocess.run(command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True, text=True, check=False)
    assert run.returncode != 0
    assert "there is no `go` on the PATH" in run.stdout + run.stderr


def test_pip_installs_from_a_clone(checkout):
    output(sys.executable, "-m", "venv", "--without-pip", "fresh")
    python = Path("fresh/bin/python").absolute()
    output(sys.executable, "-m", "pip", "--python", python, "install", ".", cwd=checkout)
    assert "(commit " in output("fresh/bin/prism2cat", "--version")
    (notices,) = Path("fresh").glob("lib/*/site-packages/categorizer-*.dist-info/licenses/THIRD_PARTY_NOTICES.txt")
    assert "gonum.org/v1/plot" in notices.read_text(encoding="utf-8")
