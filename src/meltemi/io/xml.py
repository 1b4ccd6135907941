"""XML, read without expanding entities or fetching anything."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml.ElementTree import DefusedXMLParser

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_DOCUMENT_BYTES, MAX_NESTING, MAX_NODES, require_within
from meltemi.io.numbers import parse_number
from meltemi.io.text import read_text


class _Builder(TreeBuilder):
    """Takes namespaces off the tags, and stops at the limits."""

    depth = count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> Element:
        self.depth, self.count = self.depth + 1, self.count + 1
        require_within(self.depth, MAX_NESTING, "levels of nesting", "Export it again.")
        require_within(self.count, MAX_NODES, "elements", "Export less.")
        return super().start(tag.rpartition("}")[2], attributes)

    def end(self, tag: str) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def read_xml(path: PathLike) -> Element:
    """The root of an XML file, with namespaces taken off its tags."""
    text = read_text(path, MAX_DOCUMENT_BYTES)
    with located(path):
        return parse_xml(text)


def parse_xml(text: str) -> Element:
    """`read_xml` of a text."""
    refuse_declarations(text)
    parser = DefusedXMLParser(target=_Builder())
    try:
        parser.feed(without_declaration(text))
        root: Element = parser.close()
    except ParseError as error:
        raise InputError(f"this is not well-formed XML ({error}). Export it again.") from error
    return root


def without_declaration(text: str) -> str:
    """XML without its first tag: editors change a file's encoding and leave the declared one as it was."""
    return re.sub(r"^\s*<\?xml[^>]*\?>", "", text)


def refuse_declarations(text: str) -> None:
    """Raise `InputError` for entities and default attributes, by which a small file can stand for a huge one."""
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise InputError("XML entities are not read. Remove the DOCTYPE block.")


def number(element: Element, attribute: str, default: float | None = None) -> float:
    """The number in an attribute. Without a `default`, the attribute must be there."""
    text = element.get(attribute)
    if text is None and default is not None:
        return default
    value = parse_number((text or "").replace(",", "."))
    if value is None or value != value:
        raise InputError(f'<{element.tag}> needs a number in {attribute}, but has "{text or ""}". Correct it.')
    return value
