"""Reads XML within limits, and remembers the line of each element."""

from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat

from ...errors import InputError
from ...text import MAX_DEPTH


@dataclass(slots=True, eq=False)
class Element:
    """An XML element. Tags lose their namespace, which writers of GPX and KML often get wrong."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"]
    text: str = ""

    def find_all(self, *tags: str) -> Iterator["Element"]:
        """The outermost elements below this one that have one of these tags, in order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            elif child.children:
                yield from child.find_all(*tags)

    def text_of(self, tag: str) -> str:
        """The text of a direct child, or nothing."""
        return next((child.text.strip() for child in self.children if child.tag == tag), "")


def parse_xml(text: str, keep: bool = True) -> Element:
    """The root element. Unless ``keep``, what is in it is only checked."""
    content = text.lstrip()
    offset = text.count("\n", 0, len(text) - len(content))
    parser = expat.ParserCreate()
    stack = [Element("", {}, 0, [])]
    pieces: list[str] = []

    def refuse(cause: str) -> None:
        raise InputError(f"line {parser.CurrentLineNumber + offset}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_DEPTH:
            refuse(f"nested deeper than the limit of {MAX_DEPTH}")
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + offset, [])
        if keep or len(stack) == 1:
            stack[-1].children.append(element)
        stack.append(element)
        pieces.clear()

    def end(_: str) -> None:
        stack.pop().text = "".join(pieces)
        pieces.clear()

    def declare(*_: object) -> None:
        # Entities and default attributes can expand a small file without bound.
        refuse("XML entities and attribute lists are not expanded; remove the DOCTYPE")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = declare
    parser.AttlistDeclHandler = declare
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        cut = "; is the file cut off?" if error.lineno >= content.rstrip().count("\n") + 1 else ""
        raise InputError(
            f"line {error.lineno + offset}: not valid XML: {expat.ErrorString(error.code)}{cut}"
        ) from None
    return stack[0].children[0]
