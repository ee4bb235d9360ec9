"""The objects of an R file as `rdata` parses them. Its own conversion takes a whole file, and loses or moves values."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from rdata.conversion import convert_char
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, parse_data
from rdata.parser import RObjectType as Type

from spacejam.core.limits import require_memory


class RValue:
    """One object, of which only the parts that are asked for are converted."""

    def __init__(self, parsed: RObject, encoding: str | None) -> None:
        self.parsed = _resolved(parsed)
        self.encoding = encoding or "utf-8"

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        return dict(self._pairs(self.parsed.attributes))

    def _pairs(self, node: RObject | None) -> Iterator[tuple[str, "RValue"]]:
        """Yield the entries of a pair list, in which R keeps attributes and the objects of a workspace."""
        while node is not None and node.info.type == Type.LIST:
            value, rest = node.value
            if node.tag is not None:
                yield str(self._text(_resolved(node.tag).value)), RValue(value, self.encoding)
            node = rest

    def _text(self, character: RObject) -> Any:
        text = convert_char(character, default_encoding=self.encoding)
        return text.decode("latin-1") if isinstance(text, bytes) else text

    def attribute(self, name: str) -> list[Any]:
        """Return the values of an attribute, or none if there is no such vector."""
        found = self.attributes.get(name)
        return found.vector().tolist() if found and found.is_vector else []

    @property
    def classes(self) -> list[str]:
        return self.attribute("class")

    @property
    def is_vector(self) -> bool:
        return self.parsed.info.type in (Type.LGL, Type.INT, Type.REAL, Type.STR)

    @property
    def is_s4(self) -> bool:
        return self.parsed.info.type == Type.S4

    def vector(self) -> np.ndarray:
        """Return text as objects with None for NA, and numbers as they are stored or, to hold an NA, as doubles."""
        if self.parsed.info.type == Type.STR:
            return np.array([self._text(character) for character in self.parsed.value], object)
        values = self.parsed.value
        return np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else np.asarray(values)

    def parts(self) -> list[tuple[str, "RValue"]]:
        """Return the entries of a list or a workspace. One without a name goes by its number."""
        if self.parsed.info.type != Type.VEC:
            return list(self._pairs(self.parsed))
        names = self.attribute("names") or [""] * len(self.parsed.value)
        entries = enumerate(zip(names, self.parsed.value, strict=True), 1)
        return [(name or str(k), RValue(value, self.encoding)) for k, (name, value) in entries]


def _resolved(parsed: RObject) -> RObject:
    return parsed.referenced_object or parsed


def parse(content: bytes) -> RValue:
    """Parse a file's unpacked bytes."""
    constructors = {**DEFAULT_ALTREP_MAP, b"compact_intseq": _sequence}
    extension = ".rda" if content.startswith(b"RD") else ".rds"
    parsed = parse_data(content, extension=extension, altrep_constructor_dict=constructors)
    return RValue(parsed.object, parsed.extra.encoding)


def _sequence(state: RObject) -> tuple[RObjectInfo, np.ndarray]:
    """Expand a range such as 9:1. rdata 1.1 cuts a falling one short."""
    count, start, step = map(int, state.value)
    require_memory(40.0 * count, "reading it")
    info = RObjectInfo(Type.INT, object=False, attributes=False, tag=False, gp=0, reference=0)
    return info, start + step * np.arange(count)
