"""The XML parts of a workbook, streamed within limits on what they unpack to."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, XMLPullParser
from xml.parsers import expat

from aerovia.cases.faults import Refusal
from aerovia.cases.limits import MAX_COMPRESSION, MAX_DEPTH, MAX_UNPACKED_BYTES

_CHUNK_BYTES = 1 << 16
# Below this, a part is harmless however well it shrinks.
_SMALL_BYTES = 2_000_000
# Far more than one row or one string has.
_MAX_ELEMENTS_HELD = 500_000


class Package:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        self._unpacked = 0

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The type and the path of each part that `part` refers to, by its id."""
        folder, file = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for _, link in self.elements(posixpath.join(folder, "_rels", f"{file}.rels"), "Relationship")
        }

    def elements(self, part: str, *names: str) -> Iterator[tuple[str, Element]]:
        """Each finished element with one of these names. It is emptied once the next is asked for."""
        parser: XMLPullParser = XMLPullParser(["end"])
        wanted: dict[str, str] = {}
        held = 0
        for chunk in self._chunks(part):
            if not wanted:
                namespace = self._namespace(chunk)
                wanted = {namespace + name: name for name in names}
            held += chunk.count(b"<")
            if held > _MAX_ELEMENTS_HELD:
                raise Refusal(f"{self._name}: is nested deeper, or has longer rows, than any real workbook")
            parser.feed(chunk)
            for _, element in parser.read_events():  # type: ignore[misc]
                if element.tag in wanted:  # type: ignore[union-attr]
                    held = 0
                    yield wanted[element.tag], element  # type: ignore[union-attr, misc]
                    element.clear()  # type: ignore[union-attr]
        parser.close()

    def _chunks(self, path: str) -> Iterator[bytes]:
        part = self._parts[path.lower()]
        # The sizes are only claims, but zipfile reads no further than they say.
        self._unpacked += part.file_size
        if self._unpacked > MAX_UNPACKED_BYTES:
            raise Refusal(f"{self._name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
        if part.file_size > max(_SMALL_BYTES, MAX_COMPRESSION * part.compress_size):
            raise Refusal(f"{self._name}: unpacks to more than the limit of {MAX_COMPRESSION} times its size")
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("no spreadsheet compresses in this way")
        with self._zip.open(part) as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    def _namespace(self, start: bytes) -> str:
        """The root's namespace, in braces. Entities, which can multiply without end, are refused here."""
        tags: list[str] = []
        depth = 0

        def refuse_entities(*_: object) -> None:
            raise Refusal(f"{self._name}: declares XML entities, which no spreadsheet does")

        def enter(tag: str, _: object) -> None:
            nonlocal depth
            tags.append(tag)
            if (depth := depth + 1) > MAX_DEPTH:
                raise Refusal(f"{self._name}: is nested deeper than the limit of {MAX_DEPTH} levels")

        def leave(_: str) -> None:
            nonlocal depth
            depth -= 1

        parser = expat.ParserCreate(namespace_separator="}")
        parser.StartDoctypeDeclHandler = refuse_entities
        parser.StartElementHandler, parser.EndElementHandler = enter, leave
        parser.Parse(start)
        return "{" + tags[0].rpartition("}")[0] + "}"
