"""Shows how a solve is doing: not at all, on standard error, or in a notebook."""

import math
import sys
import time
from html import escape
from typing import Any, Self

from minsum.formats.writers.printable import printable
from minsum.instance.units import amount, percent
from minsum.results.solve import ProgressPoint
from minsum.scheduling.support.clock import clock

_SECONDS_BETWEEN_LINES = 1.0
_SECONDS_BETWEEN_REDRAWS = 0.25


class Display:
    """Says only that the solver is being compiled. Its subclasses show progress too."""

    def __init__(self) -> None:
        self._time_limit = math.inf
        self._cost_scale = 1
        self._first_point_at: float | None = None
        self._line = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def expect(self, time_limit_seconds: float, cost_scale: int) -> None:
        """Takes how long the solve may run, and what to divide its costs by."""
        self._time_limit = time_limit_seconds
        self._cost_scale = cost_scale

    def compiling(self, text: str) -> None:
        """Explains a wait that no caller would expect."""
        print(f"minsum: {text}", file=sys.stderr, flush=True)

    def status(self, text: str) -> None:
        """Says what is going on until the solve has a first result."""

    def note(self, text: str) -> None:
        """Prints a line that stays."""

    def progress(self, point: ProgressPoint) -> None:
        """Takes a better objective or bound."""
        if self._first_point_at is None:
            self._first_point_at = clock.now()
        if point.objective is None:
            self._line = "no schedule keeps all deadlines, pins and links yet"
            return
        objective = amount(point.objective, self._cost_scale)
        bound = amount(point.lower_bound, self._cost_scale)
        self._line = f"objective {objective}   bound {bound}   gap {percent(point.gap)}"

    def refresh(self) -> None:
        """Is called many times a second while the solve runs."""

    @property
    def _share_of_time_used(self) -> float:
        if self._first_point_at is None:
            return 0.0
        return min(1.0, (clock.now() - self._first_point_at) / self._time_limit)


class TerminalDisplay(Display):
    """A live bar on a terminal. Into a file or a pipe it prints at most a line a second."""

    def __init__(self, *, quiet: bool = False) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        super().__init__()
        self._quiet = quiet
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._bar = Progress(
            BarColumn(bar_width=16),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=self._console,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._bar.add_task("", total=None)
        self._printed_line = ""
        self._printed_at = -math.inf

    def __enter__(self) -> Self:
        if self._console.is_interactive and not self._quiet:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def compiling(self, text: str) -> None:
        self.note(text)

    def status(self, text: str) -> None:
        self._bar.reset(self._task, description=printable(text))
        self._print_once(text)

    def note(self, text: str) -> None:
        if not self._quiet:
            self._print(text, "dim")

    def progress(self, point: ProgressPoint) -> None:
        if self._first_point_at is None:
            self._bar.reset(self._task, total=1)
        super().progress(point)
        self.refresh()

    def refresh(self) -> None:
        if not self._line:
            return
        self._bar.update(self._task, description=self._line, completed=self._share_of_time_used)
        is_due = time.monotonic() - self._printed_at >= _SECONDS_BETWEEN_LINES
        if is_due and self._line != self._printed_line:
            self._printed_at = time.monotonic()
            self._print_once(self._line)

    def _print_once(self, line: str) -> None:
        """Stands in for the bar where there is no terminal."""
        if line != self._printed_line and not self._console.is_interactive:
            self._printed_line = line
            self.note(line)

    def _print(self, text: str, style: str) -> None:
        self._console.print(printable(text), style=style, soft_wrap=True)


class NotebookDisplay(Display):
    """A bar in the output of a notebook's cell. It needs no widgets."""

    def __init__(self) -> None:
        super().__init__()
        self._output: Any = None
        self._drawn_at = -math.inf

    def __exit__(self, *_: object) -> None:
        if self._output:
            self._draw(1.0)

    def status(self, text: str) -> None:
        self._line = text
        self._draw(0.0)

    def refresh(self) -> None:
        if time.monotonic() - self._drawn_at >= _SECONDS_BETWEEN_REDRAWS:
            self._draw(self._share_of_time_used)

    def _draw(self, share: float) -> None:
        bar = f'<progress value="{share:.3f}" max="1"></progress>'
        words = f'<span style="white-space:pre-wrap">{escape(self._line)}</span>'
        content = {"text/html": f"{bar} {words}", "text/plain": self._line}
        if self._output:
            self._output.update(content, raw=True)
        else:
            ipython = sys.modules["IPython.display"]
            self._output = ipython.display(content, raw=True, display_id=True)
        self._drawn_at = time.monotonic()


def display_for(progress_bar: bool) -> Display:
    """The display that suits where this program runs."""
    if not progress_bar:
        return Display()
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return NotebookDisplay()
    return TerminalDisplay()
