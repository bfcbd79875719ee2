"""The library as a guest: in a plain script, and in a real notebook."""

import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from tests.support.instances import SMALL, SMALL_OPTIMUM
from tests.support.processes import WARM_UP_SECONDS, environment

SCRIPT = f"""
import gc, logging, os, signal, sys, threading

def state():
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    logs = list(logging.root.handlers), logging.root.level
    hooks = sys.stdout, sys.stderr, sys.excepthook, threading.excepthook
    return handlers, logs, hooks, gc.isenabled(), gc.get_freeze_count(), dict(os.environ)

print("top of the script")
before = state()
import minsum
print(minsum.solve(minsum.read({SMALL}), progress_bar=True).objective)
assert state() == before
"""


def test_a_script_needs_no_main_guard_and_keeps_its_state(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"],
        cwd=tmp_path,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=WARM_UP_SECONDS,
    )
    assert (done.returncode, done.stdout) == (0, f"top of the script\n{SMALL_OPTIMUM}\n"), (
        done.stderr
    )
    assert f"objective {SMALL_OPTIMUM}   bound " in done.stderr


@pytest.mark.soak
def test_a_notebook_shows_a_bar_a_chart_and_a_table(tmp_path):
    cell = nbformat.v4.new_code_cell(f"import minsum\nminsum.solve({SMALL}, progress_bar=True)")
    notebook = nbformat.v4.new_notebook(cells=[cell])
    NotebookClient(notebook, timeout=WARM_UP_SECONDS).execute(cwd=tmp_path)
    outputs = notebook.cells[0].outputs
    bar, plan = (output["data"]["text/html"] for output in outputs if "data" in output)
    assert '<progress value="1.000"' in bar
    assert f"objective {SMALL_OPTIMUM}   bound {SMALL_OPTIMUM}" in bar
    assert "<svg" in plan
    assert "<td>a</td><td>3</td><td>6</td>" in plan
