"""YAML or JSON as nested text, with the line of every key.

Scalars stay text until the model knows what they are for, so `08:00`, `no` and `007` are never
turned into 480, False and 7.
"""

import codecs
import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from geodata.errors import InputError

MAX_BYTES = 2_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000

type KeyPath = tuple[str | int, ...]

_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = ("str", "int", "float", "bool", "timestamp", "map", "seq", "null")
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Origin:
    """Where each value of a trip was written, for messages."""

    file: str = "the trip"
    lines: dict[KeyPath, int] = field(default_factory=dict)
    overrides: dict[KeyPath, str] = field(default_factory=dict)

    def where(self, *path: str | int) -> str:
        """`trip.yaml, line 4`, or the option that set the value."""
        heads = [path[:length] for length in range(len(path), 0, -1)]
        for head in heads:
            if head in self.overrides:
                return f"{self.file}, {self.overrides[head]}"
        for head in heads:
            # One item may stand where the model has a list of them.
            for key in (head, head[:1] + head[2:]) if head[1:2] == (0,) else (head,):
                if key in self.lines:
                    return f"{self.file}, line {self.lines[key]}"
        return self.file


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """A text file, in any of the encodings that editors save."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes // 1_000_000} MB.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data:
        raise InputError(f"{path} is not a text file.")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def parse(text: str, name: str) -> tuple[Any, dict[KeyPath, int]]:
    """Dicts, lists, text and None, and the line on which each was written."""
    reader = _Reader(yaml.parse(_tidy(text), Loader=_Loader), name)
    try:
        return reader.document(), reader.lines
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, name)) from error
    except yaml.YAMLError as error:
        raise InputError(f"{name} holds a character that YAML does not allow: {error}") from error


def _tidy(text: str) -> str:
    """Undo what pasting from a web page does, and what JSON files hold that YAML refuses."""
    text = re.sub(r"(?m)^```\w*[ \r]*$", "", text.replace("\u00a0", " "))
    uncommented = re.sub(r"(?m)^[ \t]*//.*", "", text)
    if uncommented.lstrip().startswith(("{", "[")):
        text = uncommented
        text = re.sub(r"\\u(d[89ab]..)\\u(d[c-f]..)", _join_surrogates, text, flags=re.IGNORECASE)
        text = text.replace("\t", " ")
    return text


def _join_surrogates(pair: re.Match[str]) -> str:
    try:
        return bytes.fromhex(pair[1] + pair[2]).decode("utf-16-be")
    except ValueError:
        return pair[0]


def _syntax_message(error: yaml.MarkedYAMLError, text: str, name: str) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    written = [*text.splitlines()[line : line + 1], ""][0]
    message = f"{name}, line {line + 1}: this is not valid YAML or JSON ({error.problem}"
    if error.context_mark and error.context_mark.line != line:
        message += f", {error.context} that begins on line {error.context_mark.line + 1}"
    if written.lstrip(" ").startswith("\t"):
        return message + "). Indent with spaces, not tabs."
    return message + "). Check the indentation, and put quotes around text with ':' or '#' in it."


class _Reader:
    """Builds values from parser events, so that limits hold before anything large exists."""

    def __init__(self, events: Iterator[Any], name: str) -> None:
        self.events, self.name = events, name
        self.lines: dict[KeyPath, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self.events), ())
                if found is not None and value is not None:
                    raise self._fault(event, "a second document begins here; a file holds one")
                found = found if value is None else value
        return found

    def _fault(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self.name}, line {event.start_mark.line + 1}: {cause}.")

    def _grow(self, event: Any, values: int) -> None:
        self.count += values
        if self.count > MAX_VALUES:
            raise self._fault(event, f"more than the limit of {MAX_VALUES:,} values, with aliases")

    def _value(self, event: Any, path: KeyPath) -> Any:
        self.lines.setdefault(path, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, path)
        if len(path) > MAX_DEPTH:
            raise self._fault(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if event.tag not in (None, "!") and event.tag.split(":")[-1] not in _PLAIN_TAGS:
            raise self._fault(event, f"the tag {event.tag} means nothing here; put text in quotes")
        before = self.count
        self._grow(event, 1)
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                value.append(self._value(item, (*path, len(value))))
        else:
            value = None if not event.style and event.value in _NULLS else event.value
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - before
        return value

    def _alias(self, event: Any, path: KeyPath) -> Any:
        if event.anchor not in self.anchors:
            raise self._fault(event, f"*{event.anchor} refers to nothing that ends before it")
        value, size = self.anchors[event.anchor]
        self._grow(event, size)
        if len(path) + _depth(value) > MAX_DEPTH:
            raise self._fault(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        return copy.deepcopy(value)

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if (key := getattr(event, "value", None)) is None:
                raise self._fault(event, "a key must be plain text")
            if key in own:
                first = self.lines[(*path, key)]
                raise self._fault(event, f"'{key}' is given twice, first on line {first}")
            self.lines[(*path, key)] = event.start_mark.line + 1
            own[key] = self._value(next(self.events), (*path, key))
        inherited = own.pop("<<", [])
        for base in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(base, dict):
                raise self._fault(event, "'<<' must be followed by an alias of a mapping")
            own = base | own
        return own


def _depth(value: Any) -> int:
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0
