"""The command as a process: pipes, terminals and signals."""

import gzip
import json
import os
import random
import re
import select
import signal
import subprocess
import sys

import pytest

import cutwright as cw

COMMAND = [sys.executable, "-m", "cutwright"]
PATIENCE = 300
"""Seconds. Only a hang takes this long, even with the kernels still to compile."""


def test_a_pipe_gets_the_answer_and_no_progress(folder):
    done = subprocess.run(
        [*COMMAND, "solve", "-"],
        input=gzip.compress((folder / "names.csv").read_bytes() + "Zürich,東京,1\n".encode()),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        timeout=PATIENCE,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert re.search(rb"value +6\n", done.stdout)


def test_a_closed_pipe_is_quiet_and_the_solution_is_still_saved(folder):
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMMAND, "solve", "ring.txt", "-o", "s.json"]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, timeout=PATIENCE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert cw.load_solution(folder / "s.json").value == 14


def test_start_up_imports_nothing_heavy():
    code = "import sys, cutwright.cli as c; c.main(['solve', '--help']); print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "cutwright.cli" in out.split()
    assert not {"numba", "scipy", "pyomo", "dimod", "matplotlib"} & set(out.split())


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_cut(folder):
    pty, rng = pytest.importorskip("pty"), random.Random(1)
    edges = {tuple(sorted(rng.sample(range(300), 2))) for _ in range(2000)}
    (folder / "large.el").write_text("".join(f"{u} {v}\n" for u, v in edges))
    screen, terminal = pty.openpty()
    options = f"--method search --threads 1 --time-limit {PATIENCE} --json".split()
    with subprocess.Popen(
        [*COMMAND, "solve", "large.el", *options],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        shown = b""
        while not re.search(rb"\r\x1b\[K +[0-9.]+ s  best [0-9]+", shown):
            assert process.poll() is None, shown
            if select.select([screen], [], [], 1)[0]:
                shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=PATIENCE)[0])
    while select.select([screen], [], [], 0)[0]:
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    side = set(answer["side"])
    assert (process.returncode, answer["interrupted"]) == (0, True)
    assert answer["value"] == sum((u in side) != (v in side) for u, v in edges) > 0
    assert shown.endswith(b"\r\x1b[K")
