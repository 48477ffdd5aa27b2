"""XML, read with no entity expanded and nothing fetched."""

import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError, iterparse
from xml.parsers import expat

from bayesgeo.errors import InputError
from bayesgeo.readers import grids
from bayesgeo.readers.reading import Log

# The bytes at the start of a file in which its root is sought.
_HEAD = 65_536
# A file with more tags than this on each line is not laid out to be read.
_TAGS_ON_A_LINE = 8
# A comment, a declaration or an instruction; or else a tag, with its name.
_OPENING = re.compile(r"<!--.*?(?:-->|\Z)|<[?!]|<([^\s<>/]+)", re.DOTALL)
# By how its declared name starts, the encoding of a file that is not Unicode. Any other is taken as Shift JIS.
_ENCODINGS = {"euc": "euc_jp", "iso-8859": "cp1252", "windows-1252": "cp1252", "latin": "cp1252"}


@dataclass(slots=True, eq=False)
class Node:
    """An element, by its name without the namespace. One that is not there has no name, and is false."""

    name: str = ""
    line: int = 0
    attributes: dict[str, str] = field(default_factory=dict)
    text: str = ""
    children: list["Node"] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.name)

    def all(self, *names: str) -> Iterator["Node"]:
        """The outermost elements of these names inside it, in order."""
        waiting = self.children[::-1]
        while waiting:
            node = waiting.pop()
            if node.name in names:
                yield node
            else:
                waiting += reversed(node.children)

    def first(self, *names: str) -> "Node":
        return next(self.all(*names), Node())

    def child(self, *names: str) -> "Node":
        """As `first`, among its own children."""
        return next((node for node in self.children if node.name in names), Node())

    def is_filled(self) -> bool:
        """Whether there is any text in it. Programs write empty elements for what was not done."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            if node.text:
                return True
            waiting += node.children
        return False


def check(content: bytes, log: Log) -> None:
    """A DOCTYPE may name a DTD, which is never opened. It may not declare text that would be put into the file."""
    # With its zero bytes out, UTF-16 reads as ASCII.
    plain = content.replace(b"\0", b"")
    if b"<!ENTITY" in plain or b"<!ATTLIST" in plain:
        raise InputError(
            log.at(),
            "its XML declares entities or attributes in a DOCTYPE, and these are never expanded. "
            "Export the file again without them.",
            kind="damaged-file",
        )


def head(content: bytes) -> str:
    """The start of a file as text, which is enough to tell its format."""
    start = content[:_HEAD]
    if len(content) > _HEAD and b"\0" not in start:
        # Not in the middle of a character.
        start = start[: start.rfind(b"<") + 1] or start
    return start.decode(_encoding(start), errors="replace")


def root_name(content: bytes) -> str:
    """The name of the outermost element, without its namespace; '' if there is none. Only the start is looked at."""
    names = (found[1] for found in _OPENING.finditer(head(content)) if found[1])
    return next(names, "").rpartition(":")[2]


def elements(content: bytes, log: Log) -> Iterator[tuple[str, Element]]:
    """Each element as it ends, with its name without the namespace."""
    check(content, log)
    grids.check_size(0, content.count(b"<") // 4, log)
    try:
        for _, element in iterparse(io.BytesIO(content)):
            yield local(element.tag), element
    except (ParseError, LookupError, ValueError) as error:
        raise _ill_formed(error, log) from error


def tree(content: bytes, log: Log) -> Node:
    """The root, with all that is in it and the line of each element. The file may be in Shift JIS.

    A file that is all on a few lines is numbered as it would be with a line for each element.
    """
    check(content, log)
    grids.check_size(content.count(b"<") // 2, 0, log)
    parser, document = expat.ParserCreate(), Node()
    opened: list[tuple[Node, list[str]]] = [(document, [])]

    packed, lines = content.count(b"<") > _TAGS_ON_A_LINE * (content.count(b"\n") + 1), itertools.count(2)
    if packed:
        log.assume("XML with no line breaks has its rows numbered as the lines would be with one for each tag.")

    def start(name: str, attributes: dict[str, str]) -> None:
        node = Node(name.rpartition(":")[2], next(lines) if packed else parser.CurrentLineNumber, attributes)
        opened[-1][0].children.append(node)
        opened.append((node, []))

    def end(_: str) -> None:
        node, texts = opened.pop()
        node.text = "".join(texts).strip()
        if node.children:
            next(lines)

    def unexpanded(name: str, *_: object) -> None:
        raise ValueError(f"line {parser.CurrentLineNumber} has the entity &{name[:30]};, which is never expanded")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: opened[-1][1].append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = unexpanded
    try:
        parser.Parse(_text(content, log), True)
    except (expat.ExpatError, ValueError) as error:
        raise _ill_formed(error, log) from error
    return document.children[0]


def local(name: str) -> str:
    """A tag or attribute without its namespace."""
    return name.rpartition("}")[2]


def _encoding(content: bytes) -> str:
    """The bytes count before the declaration, which often outlives a conversion."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    if b"\0" in content[:2]:
        return "utf-16-le" if content[0] else "utf-16-be"
    # Other encodings make hardly any sequence that is valid in UTF-8.
    text = content.decode("utf-8", errors="replace")
    if 10 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", errors="ignore")):
        return "utf-8-sig"
    declared = re.search(r"encoding\s*=\s*[\"']([\w-]+)", text[:200].lower())
    name = declared[1] if declared else ""
    return next((encoding for start, encoding in _ENCODINGS.items() if name.startswith(start)), "cp932")


def _text(content: bytes, log: Log) -> str:
    encoding = _encoding(content)
    text = content.decode(encoding, errors="replace")
    if "\ufffd" in text:
        words = f"has characters that are not {encoding.removesuffix('-sig')}. Check its names and descriptions."
        log.note(log.at(), words, kind="encoding")
    # The declaration has served, and is not allowed after the empty lines that some programs write first.
    return re.sub(r"\A(\s*)<\?xml\s[^>\n]*>", r"\1", text)


def _ill_formed(error: Exception, log: Log) -> InputError:
    return InputError(log.at(), f"is not well-formed XML ({error}). Export it again.", kind="damaged-file")
