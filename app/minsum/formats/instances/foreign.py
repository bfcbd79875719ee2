"""The files of planning tools that are not read, each with the way to export one that is."""

import re

from minsum.formats.reading.errors import FileError

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # of Office before 2007, and of Project to this day
_WORKBOOK_STREAMS = [name.encode("utf-16-le") for name in ("Workbook", "EncryptedPackage")]
_FROM_PROJECT = "save it as Microsoft Project XML, with File > Save As > XML Format"
_FROM_PRIMAVERA = "export it as Microsoft Project XML, with File > Export > Microsoft Project"
_BY_START = {
    re.compile(r"\s*ERMHDR\b"): f"the file is Primavera's XER; {_FROM_PRIMAVERA}",
    re.compile(r"MPX[,;].{1,200}[,;][134]\.0[,;]"): f"the file is MPX; open it and {_FROM_PROJECT}",
}
_BY_XML_ROOT = {
    "APIBusinessObjects": f"the file is Primavera's own XML; {_FROM_PRIMAVERA}",
    "project": "the file looks like GanttProject's or Planner's; export it as Microsoft Project "
    "XML, in GanttProject with Project > Export > Microsoft Project file, in the format MSPDI",
}


def refuse_foreign_bytes(data: bytes) -> None:
    """Refuses a .mpp file of Microsoft Project, and a .pod file of ProjectLibre."""
    if data.startswith(_COMPOUND_FILE) and not any(name in data for name in _WORKBOOK_STREAMS):
        raise FileError(
            "the file is in one of Office's binary formats: save an xls file as xlsx or CSV, and "
            f"if it is a .mpp file, {_FROM_PROJECT}"
        )
    if data.startswith(b"\xac\xed\x00\x05"):
        raise FileError(
            "the file looks like ProjectLibre's .pod; save it as Microsoft Project XML, with "
            "File > Save as"
        )


def refuse_foreign_text(text: str) -> None:
    """Refuses a text that begins as the export of a planning tool does."""
    for start, cause in _BY_START.items():
        if start.match(text):
            raise FileError(cause)


def refuse_foreign_xml(root: str) -> None:
    """Refuses XML whose root is that of a planning tool's own format."""
    if root in _BY_XML_ROOT:
        raise FileError(_BY_XML_ROOT[root])
