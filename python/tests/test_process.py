"""Progress and signals, in a Python of their own with a terminal for standard error."""

import os
import pty
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these tests find processes in /proc")

LONG = "import categorizer; categorizer.solve('corpus:invest', gamma=0.999, cvar=0.5, epsilon=1e-9, timeout=100)"


@pytest.fixture
def working(tmp_path):
    """Start a long solve, and wait until it shows progress. Give the Python, and the id of its prism2cat."""
    screen, terminal = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", LONG], stderr=terminal, env={"TMPDIR": str(tmp_path)}) as python:
        os.close(terminal)
        try:
            shown = os.read(screen, 1000)
            assert shown.startswith(b"\r")
            assert b"\n" not in shown
            yield python, int(Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text())
        finally:
            python.kill()
            os.close(screen)


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_an_interrupt_ends_the_program_and_leaves_no_files(working, tmp_path):
    python, program = working
    python.send_signal(signal.SIGINT)  # to Python alone, as in a notebook
    assert python.wait(20) == -signal.SIGINT
    assert not is_running(program)
    assert list(tmp_path.iterdir()) == []


def test_the_program_does_not_outlive_a_python_that_is_killed(working):
    python, program = working
    python.kill()
    deadline = time.monotonic() + 20
    while is_running(program) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running(program)


def test_a_pipe_gets_no_progress():
    code = "import categorizer; categorizer.solve('corpus:invest', gamma=0.99, cvar=0.5, epsilon=1e-9, timeout=1)"
    run = subprocess.run([sys.executable, "-W", "ignore", "-c", code], capture_output=True, check=True)
    assert run.stdout + run.stderr == b""
