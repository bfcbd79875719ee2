"""XML, element by element, without entities."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, iterparse

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse as guarded_iterparse

from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.limits import FileLimits


def elements(text: str, limits: FileLimits) -> Iterator[Element]:
    """Each element of the XML as it ends, so children come before their parent."""
    if text.count("<") - text.count("</") > limits.max_elements:
        raise past_limit(limits.max_elements, "XML elements")
    source = io.StringIO(text.lstrip())
    try:
        # Entities can be declared only before the root, so from there on the fast parser is safe.
        next(guarded_iterparse(source, events=["start"]))
        source.seek(0)
        for _, element in iterparse(source):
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
