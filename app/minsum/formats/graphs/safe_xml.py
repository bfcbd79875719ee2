"""XML, element by element, without entities."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from minsum.formats.reading.errors import FileError


def elements(text: str) -> Iterator[Element]:
    """Each element of the XML as it ends, so children come before their parent."""
    try:
        for _, element in iterparse(io.StringIO(text.lstrip())):
            yield element
    except DefusedXmlException:
        raise FileError("the file declares XML entities, which are refused") from None
    except (ParseError, UnicodeEncodeError) as error:
        raise FileError(f"the file is not valid XML: {error}") from None


def tag_of(element: Element) -> str:
    """An element's tag, without its namespace."""
    return element.tag.rpartition("}")[2]


def children(element: Element, tag: str) -> Iterator[Element]:
    """An element's children that have this tag."""
    return (child for child in element if tag_of(child) == tag)
