"""The table and the plot."""

import math
import statistics
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.quality.outcome import Outcome

HEADER = (
    "| Instance | Objective | ÷ peer | Gap | Peer's gap | Guarantee | Upload, s "
    "| First schedule, s "
    "| Time, s | Peer's, s | Memory, MB | Peer's, MB |\n| --- |" + " ---: |" * 11
)


class Row(NamedTuple):
    name: str
    ours: Outcome
    peer: Outcome | None


def table_row(row: Row) -> str:
    name, ours, peer = row
    cells = (
        name,
        f"{ours.objective:,.0f}",
        peer and peer.objective and _ratio(ours, peer),
        f"{ours.gap:.1%}",
        peer and peer.bound and f"{peer.gap:.1%}",
        ours.ratio and f"{ours.ratio:.2f}",
        f"{ours.upload_seconds:.2f}",
        f"{ours.course[0][0]:.2f}",
        f"{ours.seconds:.2f}",
        peer and f"{peer.seconds:.2f}",
        ours.peak_bytes and f"{ours.peak_bytes / 2**20:,.0f}",
        peer and peer.peak_bytes and f"{peer.peak_bytes / 2**20:,.0f}",
    )
    return f"| {' | '.join(str(cell or '–') for cell in cells)} |"


def _ratio(ours: Outcome, peer: Outcome) -> str:
    return "none found" if math.isinf(peer.objective) else f"{ours.objective / peer.objective:.3f}"


def summary(rows: list[Row]) -> str:
    pairs = _compared(rows)
    proved = [(ours.gap, peer.gap) for ours, peer in pairs if peer.bound]
    if not proved:
        return ""
    ratio = statistics.geometric_mean(ours.objective / peer.objective for ours, peer in pairs)
    gap, peer_gap = np.mean(proved, axis=0)
    return (
        f"Objective ÷ the peer's: {ratio:.3f} as a geometric mean. "
        f"Mean gap where both prove one: {gap:.1%} against {peer_gap:.1%}."
    )


def plot(rows: list[Row], seconds: float, path: Path) -> None:
    """Each solver's objective over time, as a share of CP-SAT's last."""
    pairs, times = _compared(rows), np.geomspace(seconds / 100, seconds * 1.02, 200)
    figure, axes = plt.subplots(figsize=(7.5, 3.8), layout="constrained")
    for side, (label, colour) in enumerate((("minsum", "#2457d6"), ("CP-SAT", "#d9730d"))):
        shares = np.array([_at(pair[side], times) / pair[1].objective for pair in pairs])
        axes.plot(times, shares.T, color=colour, alpha=0.15, linewidth=0.8)
        axes.plot(times, np.exp(np.log(shares).mean(axis=0)), color=colour, lw=2.5, label=label)
    axes.set(xscale="log", xlabel="seconds", ylabel="objective ÷ CP-SAT's final", ylim=(0.7, 1.25))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(title="geometric mean", frameon=False)
    figure.savefig(path, dpi=130, metadata={"Software": None})


def _compared(rows: list[Row]) -> list[tuple[Outcome, Outcome]]:
    return [(ours, peer) for _, ours, peer in rows if peer and 0 < peer.objective < math.inf]


def _at(outcome: Outcome, times: np.ndarray) -> np.ndarray:
    """Not a number before the first schedule."""
    seconds, objectives = np.array(outcome.course).T
    return np.append(np.nan, objectives)[np.searchsorted(seconds, times, side="right")]
