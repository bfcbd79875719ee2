"""Reads generated files of growing size: `python -m benchmarks.reading [NAME ...] [--rows N ...]`.

Each is read in a fresh process, from its bytes to a validated instance.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.reading.generated_files import FILES
from benchmarks.reading.stopwatch import timed_reading


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(FILES)}")
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000])
    arguments = parser.parse_args()
    unknown = set(arguments.names) - set(FILES)
    if unknown:
        parser.error(f"no file is called {', '.join(sorted(unknown))}")
    print("| File | Rows | Jobs | Seconds | Peak MB |\n| --- | ---: | ---: | ---: | ---: |")
    for name in arguments.names or FILES:
        write, options = FILES[name]
        for rows in arguments.rows:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                jobs, seconds, megabytes = process.submit(
                    timed_reading, write(rows), options
                ).result()
            print(f"| {name} | {rows:,} | {jobs:,} | {seconds:.1f} | {megabytes} |", flush=True)


if __name__ == "__main__":
    main()
