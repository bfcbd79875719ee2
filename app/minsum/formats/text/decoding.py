"""From bytes to text, in whichever encoding a file was saved."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress

from charset_normalizer import from_bytes

from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.state import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([\w.-]{1,40})["']""")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
# Python has these among its encodings, but no file is saved in them.
_NOT_CHARACTER_SETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined"}
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_WESTERN = re.compile("[À-ÿŒœŠšŽž€£§°²³µ´’‘“”„«»–—…·\xa0]{1,2}")  # noqa: RUF001
_WINDOWS_1252 = {
    0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)
}
_CYRILLIC_WORD = re.compile("[\u0410-\u044f]?[\u0430-\u044f\u0451]+[0-9_]*")
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")
_SAMPLE = 100_000


def decode(data: bytes, reading: Reading) -> str:
    """A file's text, with every line ending as a line feed."""
    text = _decoded(data, reading).lstrip("\ufeff").rstrip("\x1a")
    if len(_BINARY.findall(text[:1000])) > 20:
        raise FileError("the file is neither text nor an xlsx workbook")
    text = _without_fence(text.replace("\r\n", "\n").replace("\r", "\n"))
    if not text.strip():
        raise FileError("the file is empty")
    return text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number."""
    number = 1
    position = 0
    for match in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", position, match.start())
        position = match.end()
        yield number, match.group().rstrip()


def _without_fence(text: str) -> str:
    """Removes the fence around text that was copied from Markdown. Lines keep their numbers."""
    if not text.startswith("```"):
        return text
    body = text.rstrip()
    return body[body.index("\n") : -3] if body.endswith("\n```") else text


def _decoded(data: bytes, reading: Reading) -> str:
    encoding = reading.options.encoding or _unicode_encoding(data)
    if encoding:
        return _decoded_as(data, encoding)
    with suppress(UnicodeDecodeError):
        return data.decode()
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _decoded_as(data, declared[1].decode())
    encoding, text = _guessed(data)
    word = re.search(r"[^\s,;]{0,20}[^\x00-\x7f][^\s,;]{0,20}", text)
    reading.warn(
        f"the file is not UTF-8 and was read as {encoding}; if {quoted(word[0] if word else '')} "
        "looks wrong, give `encoding`"
    )
    return text


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 and head[low::2].count(0) <= len(head) / 20:
            return encoding
    return None


def _decoded_as(data: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name not in _NOT_CHARACTER_SETS:
            return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FileError(f"line {line}: the text is not valid {quoted(encoding)}") from None
    except (LookupError, ValueError):
        pass
    raise FileError(f"there is no encoding {quoted(encoding)}; try utf-8, cp1252 or cp932")


def _guessed(data: bytes) -> tuple[str, str]:
    """The likeliest encoding, and the text in it.

    Statistics fail on a few accents among ASCII, so that common case is tried first.
    """
    mixed = data.decode(errors="surrogateescape")
    first = len(data) - len(data.lstrip(bytes(range(128))))
    strays = _STRAY_BYTES.findall(mixed, 0, first + _SAMPLE)
    if not all(_WESTERN.fullmatch(stray.translate(_WINDOWS_1252)) for stray in strays):
        lines = data[data.rfind(b"\n", 0, first) + 1 :][:_SAMPLE].rsplit(b"\n", 1)[0]
        if _is_cyrillic(lines):
            return "cp1251", data.decode("cp1251", "replace")
        best = from_bytes(lines, cp_isolation=_CODE_PAGES).best()
        if best:
            with suppress(UnicodeDecodeError):
                return best.encoding, data.decode(best.encoding)
    return "cp1252", mixed.translate(_WINDOWS_1252)


def _is_cyrillic(data: bytes) -> bool:
    """Other scripts, read as Cyrillic, give signs and capitals in the middle of words."""
    words = re.findall(r"[^\s!-/:-@]+", data.decode("cp1251", "replace"))
    words = [word for word in words if not word.isascii()]
    regular = sum(bool(_CYRILLIC_WORD.fullmatch(word)) for word in words)
    return regular > 0.8 * len(words)
