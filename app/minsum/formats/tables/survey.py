"""A streaming look into an xlsx file before it is loaded.

The loader fills the whole rectangle up to the last cell, copies a shared text for each use, and
shows an error or a formula without a result as an empty cell. The survey bounds the first two
and finds the third.
"""

import posixpath
import re
from collections.abc import Callable
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

from minsum.formats.reading.archives import admit_unpacked
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.limits import FileLimits

_REFERENCE = re.compile(r"([A-Za-z]{1,7})([0-9]{1,10})")
Start = Callable[[str, dict[str, str]], None]


class SheetSurvey:
    """Follows a sheet's XML, to bound its size and to find its faulty cells."""

    def __init__(self, shared_lengths: list[int], limits: FileLimits) -> None:
        self.faulty: dict[tuple[int, int], str] = {}  # (row, column) from 0 -> what it shows
        self.has_hidden_rows = False
        self._shared_lengths = shared_lengths
        self._limits = limits
        self._row = self._column = -1
        self._height = self._width = self._shared_size = 0
        self._type = self._value = ""
        self._in_value = self._has_formula = self._has_content = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Takes an opening tag: of a cell, of a row, or of a cell's content."""
        if tag == "c":
            self._column += 1
            reference = attributes.get("r")
            if reference:
                self._row, self._column = _position(reference)
            self._type = attributes.get("t", "")
            self._value = ""
            self._has_formula = self._has_content = False
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._column = -1
            self.has_hidden_rows |= attributes.get("hidden") in ("1", "true")
        elif tag in ("v", "f", "is"):
            self._has_content = True
            self._has_formula |= tag == "f"
        self._in_value = tag == "v"

    def text(self, text: str) -> None:
        """Takes the text between two tags."""
        if self._in_value:
            self._value += text

    def end(self, tag: str) -> None:
        """Takes a closing tag, and checks the cell if it closes one."""
        self._in_value = False
        if tag != "c" or not self._has_content:
            return
        self._height = max(self._height, self._row + 1)
        self._width = max(self._width, self._column + 1)
        if self._height * self._width > self._limits.max_cells:
            raise past_limit(self._limits.max_cells, "cells between a sheet's corners")
        if self._type == "s" and self._value:
            self._shared_size += self._shared_lengths[int(self._value)]
            admit_unpacked(self._shared_size, self._limits)
        elif self._type == "e":
            self.faulty[self._row, self._column] = self._value
        elif self._has_formula and not self._value and self._type != "str":
            self.faulty[self._row, self._column] = "a formula without a saved result"


class WorkbookSurvey:
    """Checks the size of an xlsx archive, and surveys its sheets when asked."""

    def __init__(self, archive: ZipFile, limits: FileLimits) -> None:
        admit_unpacked(sum(entry.file_size for entry in archive.infolist()), limits)
        self._archive = archive
        self._limits = limits
        self._entries = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        if "xl/workbook.xml" not in self._entries or len(self._entries) < len(archive.infolist()):
            raise FileError("the archive is not an xlsx workbook; save the table as xlsx or CSV")
        self._shared_lengths = self._read_shared_lengths()
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link["Id"]: posixpath.join("/xl", link["Target"])[1:] for link in links}
        self._parts = {
            sheet["name"]: targets[next(id for key, id in sheet.items() if key.endswith(":id"))]
            for sheet in self._elements("xl/workbook.xml", "sheet")
        }

    def sheet(self, name: str) -> SheetSurvey:
        """Surveys the sheet of this name."""
        survey = SheetSurvey(self._shared_lengths, self._limits)
        self._parse(self._parts[name], survey.start, survey.text, survey.end)
        return survey

    def _read_shared_lengths(self) -> list[int]:
        lengths: list[int] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            claimed = int(attributes.get("uniqueCount", 0))
            if max(claimed, len(lengths)) > self._limits.max_cells:
                raise past_limit(self._limits.max_cells, "texts")
            if tag == "si":
                lengths.append(0)

        def text(text: str) -> None:
            if lengths:
                lengths[-1] += len(text)

        if "xl/sharedstrings.xml" in self._entries:
            self._parse("xl/sharedStrings.xml", start, text)
        return lengths

    def _elements(self, part: str, name: str) -> list[dict[str, str]]:
        found: list[dict[str, str]] = []
        self._parse(part, lambda tag, attributes: found.append(attributes) if tag == name else None)
        return found

    def _parse(
        self,
        part: str,
        start: Start,
        text: Callable[[str], None] | None = None,
        end: Callable[[str], None] | None = None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = lambda tag, attributes: start(_local(tag), attributes)
        parser.EndElementHandler = (lambda tag: end(_local(tag))) if end else None
        parser.CharacterDataHandler = text
        with self._archive.open(self._entries[part.lower()]) as stream:
            parser.ParseFile(stream)


def _refuse_doctype(*_: object) -> None:
    raise FileError("the workbook declares a document type or XML entities, which are refused")


@lru_cache(256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _position(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if not match:
        raise ValueError(reference)
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1
