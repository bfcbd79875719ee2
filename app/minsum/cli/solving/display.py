"""Progress and warnings, on standard error: one live line on a terminal, else plain lines."""

import math
import time
from typing import Self

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from minsum.cli.reading_flags import as_flags
from minsum.formats.writers.printable import printable
from minsum.instance.units import amount, percent
from minsum.results.solve import Standing

_SECONDS_BETWEEN_LINES = 1.0


class Display:
    def __init__(self, *, quiet: bool) -> None:
        self.time_scale = 1
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._quiet = quiet
        self._live = Progress(
            SpinnerColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=self._console,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._live.add_task("")
        self._last_line, self._last_time = "", -math.inf

    def __enter__(self) -> Self:
        if self._console.is_interactive and not self._quiet:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live.live.is_started:
            self._live.stop()

    def status(self, text: str) -> None:
        self._live.reset(self._task, description=printable(text))
        if not self._console.is_interactive and text != self._last_line:
            self._last_line = text
            self.note(text)

    def progress(self, standing: Standing) -> None:
        line = (
            f"objective {amount(standing.objective, self.time_scale)}   "
            f"bound {amount(standing.lower_bound, self.time_scale)}   gap {percent(standing.gap)}"
        )
        if standing.objective is None:
            line = "no schedule keeps all deadlines and pins yet"
        if self._last_time == -math.inf:
            self._live.reset(self._task)
        self._live.update(self._task, description=line)
        if line != self._last_line and time.monotonic() - self._last_time >= _SECONDS_BETWEEN_LINES:
            self._last_line, self._last_time = line, time.monotonic()
            if not self._console.is_interactive:
                self.note(line)

    def note(self, text: str) -> None:
        if not self._quiet:
            self._print(text, "dim")

    def warn(self, text: str) -> None:
        self._print(f"warning: {text}", "yellow")

    def error(self, text: str) -> None:
        self._print(f"minsum: {text}", "red")

    def _print(self, text: str, style: str) -> None:
        text = as_flags(printable(text))
        self._console.print(text, style=style, soft_wrap=True)
