"""A streaming look into an xlsx file before it is loaded.

The loader fills the whole rectangle up to the last cell, copies a shared text for each use, and
shows an error or a formula without a result as an empty cell. The survey bounds the first two
and finds the third. It also finds what the loader leaves out: hidden rows, indents and outlines.
"""

import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

from minsum.formats.reading.archives import admit_unpacked
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.limits import FileLimits

_REFERENCE = re.compile(r"([A-Za-z]{1,7})([0-9]{1,10})")
# A cell with a value, as spreadsheets write nearly all of theirs.
_PLAIN_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]{1,7})"(?: s="([0-9]{1,7})")?(?:'
    rb' t="s"><v>([0-9]{1,9})</v>'
    rb'|(?: t="(?:n|b|d|str)")?>(?:<f[^<>]*+(?:(?<=/)>|>[^<]*+</f>))?<v>[^<]++</v>'
    rb'| t="inlineStr"><is><t(?: xml:space="preserve")?>[^<]*+</t></is>'
    rb")</c>"
)
_PLAIN_TEXT = re.compile(rb'<si><t(?: xml:space="preserve")?>([^<]*+)</t></si>')
_PLAIN_TEXTS = re.compile(rb'(?:<si><t(?: xml:space="preserve")?>[^<]*+</t></si>)++')
_CUT = b"<!---->"  # keeps what is left on both sides of a cut from joining into a new tag
_CHUNK_BYTES = 1 << 18
Start = Callable[[str, dict[str, str]], None]


class SheetSurvey:
    """Follows a sheet's XML, to bound its size and to find its faulty cells."""

    def __init__(
        self, shared_lengths: list[int], style_indents: dict[int, int], limits: FileLimits
    ) -> None:
        self.faulty: dict[tuple[int, int], str] = {}  # (row, column) from 0 -> what it shows
        self.indents: dict[tuple[int, int], int] = {}  # the same -> its style's steps
        self.levels: dict[int, int] = {}  # row from 0 -> its outline level
        self.has_hidden_rows = False
        self._style_indents = style_indents
        self._shared_lengths = shared_lengths
        self._limits = limits
        self._row = self._column = -1
        self._height = self._width = self._shared_size = self._style = 0
        self._type = self._value = ""
        self._in_value = self._has_formula = self._has_content = False

    def skim(self, xml: bytes) -> bytes:
        """Takes the plain cells of a chunk all at once, and returns the rest for the parser.

        That is five times as fast as taking them tag by tag.
        """
        parts = _PLAIN_CELL.split(xml)
        rest, letters, numbers, styles, shared = (parts[first::5] for first in range(5))
        if not letters:
            return xml
        columns = {each: _column(each.decode()) for each in set(letters)}
        self._reach(max(map(int, set(numbers))) - 1, max(columns.values()))
        self._use_shared(map(int, filter(None, shared)))
        if self._style_indents:
            for letter, number, style in zip(letters, numbers, styles, strict=True):
                self._note_indent(int(number) - 1, columns[letter], int(style or 0))
        return _CUT.join(rest)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Takes an opening tag: of a cell, of a row, or of a cell's content."""
        if tag == "c":
            self._column += 1
            reference = attributes.get("r")
            if reference:
                self._row, self._column = _position(reference)
            self._type = attributes.get("t", "")
            self._style = int(attributes.get("s") or 0)
            self._value = ""
            self._has_formula = self._has_content = False
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._column = -1
            self.has_hidden_rows |= attributes.get("hidden") in ("1", "true")
            if "outlineLevel" in attributes:
                self.levels[self._row] = int(attributes["outlineLevel"])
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
        self._reach(self._row, self._column)
        self._note_indent(self._row, self._column, self._style)
        if self._type == "s" and self._value:
            self._use_shared([int(self._value)])
        elif self._type == "e":
            self.faulty[self._row, self._column] = self._value
        elif self._has_formula and not self._value and self._type != "str":
            self.faulty[self._row, self._column] = "a formula without a saved result"

    def _reach(self, row: int, column: int) -> None:
        self._height = max(self._height, row + 1)
        self._width = max(self._width, column + 1)
        if self._height * self._width > self._limits.max_cells:
            raise past_limit(self._limits.max_cells, "cells between a sheet's corners")

    def _use_shared(self, indices: Iterable[int]) -> None:
        self._shared_size += sum(map(self._shared_lengths.__getitem__, indices))
        admit_unpacked(self._shared_size, self._limits)

    def _note_indent(self, row: int, column: int, style: int) -> None:
        if style in self._style_indents:
            self.indents[row, column] = self._style_indents[style]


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
        self._style_indents = self._read_style_indents()
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link["Id"]: posixpath.join("/xl", link["Target"])[1:] for link in links}
        self._parts = {
            sheet["name"]: targets[next(id for key, id in sheet.items() if key.endswith(":id"))]
            for sheet in self._elements("xl/workbook.xml", "sheet")
        }

    def sheet(self, name: str) -> SheetSurvey:
        """Surveys the sheet of this name."""
        survey = SheetSurvey(self._shared_lengths, self._style_indents, self._limits)
        rest = map(survey.skim, self._chunks(self._parts[name]))
        _parse(rest, survey.start, survey.text, survey.end)
        return survey

    def _read_shared_lengths(self) -> list[int]:
        """The length of each shared text. If all are plain, they are measured without a parser."""
        if "xl/sharedstrings.xml" not in self._entries:
            return []
        xml = self._archive.read(self._entries["xl/sharedstrings.xml"])
        if xml.count(b"<si>") > self._limits.max_cells:
            raise past_limit(self._limits.max_cells, "texts")
        plain = _PLAIN_TEXTS.search(xml)
        if plain and not self._parsed_lengths([xml[: plain.start()], _CUT, xml[plain.end() :]]):
            return [len(text[1]) for text in _PLAIN_TEXT.finditer(xml, *plain.span())]
        return self._parsed_lengths([xml])

    def _parsed_lengths(self, chunks: list[bytes]) -> list[int]:
        lengths: list[int] = []
        most = self._limits.max_cells

        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag == "si":
                lengths.append(0)
            claimed = int(attributes.get("uniqueCount", 0)) if attributes else 0
            if claimed > most or len(lengths) > most:
                raise past_limit(most, "texts")

        def text(text: str) -> None:
            if lengths:
                lengths[-1] += len(text)

        _parse(chunks, start, text)
        return lengths

    def _read_style_indents(self) -> dict[int, int]:
        """The steps of indentation of each cell style that has some."""
        indents: dict[int, int] = {}
        style: int | None = None  # counts only within the cells' styles

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal style
            if tag == "cellXfs":
                style = -1
            elif style is not None and tag == "xf":
                style += 1
            elif style is not None and tag == "alignment" and int(attributes.get("indent", 0)):
                indents[style] = int(attributes["indent"])

        def end(tag: str) -> None:
            nonlocal style
            if tag == "cellXfs":
                style = None

        if "xl/styles.xml" in self._entries:
            _parse(self._chunks("xl/styles.xml"), start, end=end)
        return indents

    def _elements(self, part: str, name: str) -> list[dict[str, str]]:
        found: list[dict[str, str]] = []
        _parse(
            self._chunks(part),
            lambda tag, attributes: found.append(attributes) if tag == name else None,
        )
        return found

    def _chunks(self, part: str) -> Iterator[bytes]:
        with self._archive.open(self._entries[part.lower()]) as stream:
            yield from iter(lambda: stream.read(_CHUNK_BYTES), b"")


def _parse(
    chunks: Iterable[bytes],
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
    for chunk in chunks:
        parser.Parse(chunk)
    parser.Parse(b"", True)


def _refuse_doctype(*_: object) -> None:
    raise FileError("the workbook declares a document type or XML entities, which are refused")


@lru_cache(256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _position(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if not match:
        raise ValueError(reference)
    return int(match[2]) - 1, _column(match[1].upper())


def _column(letters: str) -> int:
    """A column's index: 0 for A, 26 for AA."""
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1
