import subprocess
import sys

# In a process of its own, because other tests have run kernels in this one.
UNCOMPILED = """
import sys
from numba.extending import is_jitted
from minsum.scheduling import solve, warmup

warmup.warm_up(lambda text: None)
for name, module in list(sys.modules.items()):
    for value in vars(module).values() if name.startswith("minsum.") else ():
        if is_jitted(value) and not value.targetoptions.get("no_cpython_wrapper"):
            print(value.__name__, len(value.signatures))
"""


def test_warming_up_prepares_each_kernel_for_one_set_of_types():
    run = subprocess.run([sys.executable, "-c", UNCOMPILED], capture_output=True, text=True)
    lines = run.stdout.splitlines()
    assert len(lines) > 10, run.stderr
    assert [line for line in lines if not line.endswith(" 1")] == []
