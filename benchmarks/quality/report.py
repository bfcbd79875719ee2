"""The table and the plot."""

import math
import statistics
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.quality.outcome import Outcome

TITLES = (
    "Instance",
    "Objective",
    "Spread",
    "÷ peer",
    "Gap",
    "Peer's gap",
    "Guarantee",
    "Upload, s",
    "First schedule, s",
    "Time, s",
    "Peer's, s",
    "Memory, MB",
    "Peer's, MB",
)


class Row(NamedTuple):
    """What the solvers made of one instance."""

    name: str
    runs: list[Outcome]  # of minsum, one for each seed
    peer: Outcome | None

    @property
    def ours(self) -> Outcome:
        """The run with the median objective; of two, the worse."""
        return sorted(self.runs, key=lambda run: run.objective)[len(self.runs) // 2]

    @property
    def spread(self) -> float:
        """How far the worst objective is above the best, as a share of the best."""
        best = min(run.objective for run in self.runs)
        worst = max(run.objective for run in self.runs)
        if not best:
            return math.inf if worst else 0.0
        return worst / best - 1


def header(runs: int) -> str:
    """The table's first two lines. A single run has no spread."""
    titles = [title for title in TITLES if runs > 1 or title != "Spread"]
    return f"| {' | '.join(titles)} |\n| --- |" + " ---: |" * (len(titles) - 1)


def table_row(row: Row) -> str:
    ours = row.ours
    peer = row.peer
    spread = [f"{row.spread:.1%}"] if len(row.runs) > 1 else []
    cells = (
        row.name,
        f"{ours.objective:,.0f}",
        *spread,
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
    pairs = _compared(rows)
    times = np.geomspace(seconds / 100, seconds * 1.02, 200)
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
    return [(row.ours, row.peer) for row in rows if row.peer and 0 < row.peer.objective < math.inf]


def _at(outcome: Outcome, times: np.ndarray) -> np.ndarray:
    """Not a number before the first schedule."""
    seconds, objectives = np.array(outcome.course).T
    return np.append(np.nan, objectives)[np.searchsorted(seconds, times, side="right")]
