"""Runs minsum and a peer in turn on generated instances or on your files, and prints a table."""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path

from benchmarks.quality.generators import Document
from benchmarks.quality.ours import run_minsum
from benchmarks.quality.peers import WORKERS, run_peer
from benchmarks.quality.report import Row, header, plot, summary, table_row
from benchmarks.quality.sets import SETS
from minsum.formats.instances.instance_file import read_instance
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.instance.indexing import check_instance

LIMITS = FileLimits(max_body_bytes=2**30)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.quality", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="in any format that minsum imports")
    parser.add_argument("--set", choices=SETS, default="standard", help="used without files")
    parser.add_argument("--only", default="", help="instances whose name contains this")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1, help="of the generators")
    parser.add_argument("--runs", type=int, default=1, help="of minsum, each with another seed")
    parser.add_argument("--pyjobshop", action="store_true", help="as the peer on every instance")
    parser.add_argument(
        "--peer-workers", type=int, nargs="+", default=WORKERS, help="the peer runs once for each"
    )
    parser.add_argument("--no-peer", action="store_true", help="leave the peer out")
    parser.add_argument("--plot", type=Path, help="where to draw quality over time")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    rows = []
    print(header(arguments.runs))
    for name, instance in _instances(arguments):
        problem = check_instance(instance, LIMITS)[1].problem
        ours = run_minsum(instance, arguments.seconds, arguments.runs)
        peer = None
        if not arguments.no_peer:
            peer = run_peer(
                problem,
                arguments.seconds,
                arguments.peer_workers,
                always_pyjobshop=arguments.pyjobshop,
            )
        rows.append(Row(name, ours, peer))
        print(table_row(rows[-1]), flush=True)
    print(f"\n{summary(rows)}")
    if arguments.plot and any(row.peer for row in rows):
        plot(rows, arguments.seconds, arguments.plot)


def _instances(arguments: argparse.Namespace) -> Iterator[tuple[str, Document]]:
    for path in arguments.files:
        imported = read_instance(path.read_bytes(), ReadOptions(), LIMITS)
        yield path.name, imported.instance.model_dump(mode="json")
    if not arguments.files:
        for name, generate in SETS[arguments.set].items():
            if arguments.only in name:
                yield name, generate(random.Random(f"{name} {arguments.seed}"))


if __name__ == "__main__":
    main()
