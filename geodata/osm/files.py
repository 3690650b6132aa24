"""Telling what a map file holds from its content, and reading it."""

import bz2
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import osmium

from geodata.errors import InputError
from geodata.osm.elements import Elements, parse_overpass

type Format = Literal["pbf", "xml", "json", "graphml"]

MAX_TEXT_BYTES = 2**30
_FORMATS = "an .osm.pbf, .osm, Overpass JSON or OSMnx GraphML file"
# The JOSM editor keeps what was deleted in the file, marked so.
_DELETED = re.compile(rb"""<(node|way|relation) id=["'](-?\d+)["'] action=["']delete""")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the many ways in which a broken file fails into one error that names it."""
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such file.") from error
    except (
        *(OSError, EOFError, zlib.error, ValueError, SyntaxError),
        *(RuntimeError, osmium.InvalidLocationError),
    ) as error:
        raise InputError(f"{path.name} cannot be read as a map: {error}.") from error


def detect_format(path: Path) -> Format:
    with reading(path), _open(path) as file:
        head = file.read(4096)
        packed = not isinstance(file, io.BufferedReader)
    if b"OSMHeader" in head[:32]:
        if packed:
            raise InputError(f"{path.name} is a PBF file inside an archive. Unpack it first.")
        return "pbf"
    # Dropping zero bytes makes UTF-16 recognisable too.
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not text:
        raise InputError(f"{path.name} is empty.")
    if text.startswith(b"{"):
        return "json"
    if b"<graphml" in text:
        return "graphml"
    if b"<osm" in text:
        return "xml"
    if text.startswith(b"version https://git-lfs"):
        raise InputError(f"{path.name} is a Git LFS pointer, not the map. Run 'git lfs pull'.")
    raise InputError(f"{path.name} is not {_FORMATS}.")


def pbf_file(path: Path) -> osmium.io.File:
    """Pyosmium would otherwise go by the name, and take one like a URL for a URL."""
    return osmium.io.File(str(path.absolute()), "pbf")


def read_text_map(path: Path, form: Format) -> Elements:
    """Everything in an XML, JSON or GraphML file, which may be packed by gzip or bzip2."""
    with reading(path):
        with _open(path) as file:
            data = file.read(MAX_TEXT_BYTES + 1)
        if len(data) > MAX_TEXT_BYTES:
            raise ValueError("it holds over 1 GB of text; give it as .osm.pbf")
        if form == "json":
            return parse_overpass(data)
        if form == "graphml":
            from geodata.osm.graphml import parse_graphml

            return parse_graphml(data)
        return _parse_xml(data)


def _parse_xml(data: bytes) -> Elements:
    if (start := data.rfind(b"<remark>")) >= 0:
        remark = data[start:].removeprefix(b"<remark>").partition(b"<")[0][:200]
        raise ValueError(f"Overpass did not finish: {remark.decode(errors='replace').strip()}")
    elements = Elements()
    for item in osmium.FileProcessor(osmium.io.FileBuffer(data, "osm")):
        elements.add(item)
    for kind, number in _DELETED.findall(data):
        getattr(elements, f"{kind.decode()}s").pop(int(number), None)
    return elements


def _open(path: Path) -> io.BufferedIOBase:
    with path.open("rb") as file:
        magic = file.read(3)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.open(path)
    return bz2.open(path) if magic == b"BZh" else path.open("rb")
