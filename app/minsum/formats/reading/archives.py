"""Packed files, opened within the limit on size."""

import gzip
import io
import zlib

from minsum.formats.reading.errors import FileError
from minsum.formats.reading.limits import FileLimits


def unpacked(data: bytes, limits: FileLimits) -> bytes:
    """The content of a gzip file; any other file as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.max_body_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise FileError("the gzip file is damaged") from None
    admit_unpacked(len(content), limits)
    return content


def admit_unpacked(size: int, limits: FileLimits) -> None:
    """Refuses a file that unpacks to more bytes than the limit allows."""
    if size > limits.max_body_bytes:
        raise FileError(
            f"the file unpacks to more than the limit of {limits.max_body_bytes:,} bytes"
        )
