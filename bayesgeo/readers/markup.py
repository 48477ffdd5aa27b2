"""XML, read with no entity expanded and nothing fetched."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, iterparse

from bayesgeo.errors import InputError
from bayesgeo.readers import grids
from bayesgeo.readers.reading import Log


def check(content: bytes, log: Log) -> None:
    """Only a DOCTYPE can declare an entity or name another file. With its zero bytes out, UTF-16 reads as ASCII."""
    if b"<!DOCTYPE" in content.replace(b"\0", b""):
        raise InputError(
            log.at(),
            "its XML has a DOCTYPE, which is not read. Remove it, or export the file again.",
            kind="damaged-file",
        )


def elements(content: bytes, log: Log) -> Iterator[tuple[str, Element]]:
    """Each element as it ends, with its name without the namespace."""
    check(content, log)
    grids.check_size(0, content.count(b"<") // 4, log)
    try:
        for _, element in iterparse(io.BytesIO(content)):
            yield local(element.tag), element
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(
            log.at(), f"is not well-formed XML ({error}). Export it again.", kind="damaged-file"
        ) from error


def local(name: str) -> str:
    """A tag or attribute without its namespace."""
    return name.rpartition("}")[2]
