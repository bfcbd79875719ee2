"""Checks the solver's claims on fresh seeds, for as long as asked. Run it with `make soak`."""

import argparse
import math
import random
import sys
import time
import traceback
from itertools import count

from minsum.scheduling.support.kernel import Kernel
from minsum.scheduling.warmup import warm_up
from tests.scheduling.claims import CHECKS


def main():
    parser = argparse.ArgumentParser(prog="make soak SOAK=", description=__doc__)
    parser.add_argument("--instances", type=int, help="stop after this many")
    parser.add_argument("--minutes", type=float, help="or after this long; 1 without either")
    parser.add_argument("--seed", type=int, default=random.randrange(10**12), help="the first")
    parser.add_argument("--only", default="", help="checks whose name contains this")
    parser.add_argument("--interpreted", action="store_true", help="run the kernels as Python")
    arguments = parser.parse_args()
    checks = [check for check in CHECKS if arguments.only in check.__name__]
    if not checks:
        parser.error("no check has that name")
    if arguments.interpreted:
        Kernel._should_interpret = lambda _: True
    else:
        warm_up(print)
    began, tried, faults = time.monotonic(), 0, 0
    seconds = 60 * (arguments.minutes or (math.inf if arguments.instances else 1))
    for seed in count(arguments.seed):
        if tried >= (arguments.instances or math.inf) or time.monotonic() - began >= seconds:
            break
        for check in checks:
            if not arguments.only and random.Random(seed).random() >= CHECKS[check]:
                continue
            try:
                tried += check(seed)
            except Exception:
                tried, faults = tried + 1, faults + 1
                print(f"{check.__name__}, seed {seed}:\n{traceback.format_exc(-3)}", flush=True)
    minutes = (time.monotonic() - began) / 60
    print(f"{tried:,} instances from seed {arguments.seed} in {minutes:.1f} min: {faults} faults")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
