"""The command's progress, warnings and errors, on standard error."""

from minsum.cli.reading_flags import as_flags
from minsum.library.display import TerminalDisplay


class CommandDisplay(TerminalDisplay):
    """Warnings and errors are printed even if it is quiet."""

    def warn(self, text: str) -> None:
        self._print(as_flags(f"warning: {text}"), "yellow")

    def error(self, text: str) -> None:
        self._print(as_flags(f"minsum: {text}"), "red")
