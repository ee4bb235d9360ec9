"""The sources that a study's design cites: those of our methods, and the BibTeX entry under a method's key `cite`."""

import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from spacejam.core.errors import InputError, series

_ENTRY = re.compile(r"@[A-Za-z]+\s*\{\s*([A-Za-z0-9_:./+-]+)\s*,.*\}", re.DOTALL)


class Reference(NamedTuple):
    key: str
    bibtex: str

    @property
    def short(self) -> str:
        """Its authors and year, for text that has no bibliography."""
        from pylatexenc.latex2text import LatexNodes2Text

        people = re.split(r"\s+and\s+", self._field("author"))
        surnames = [LatexNodes2Text().latex_to_text(_surname(one)) for one in people if one]
        if len(surnames) > 3:
            surnames = [surnames[0], "others"]
        return f"{series(surnames) if surnames else self.key} {self._field('year')}".strip()

    def _field(self, name: str) -> str:
        if not (start := re.search(rf'(?i)[,\s]{name}\s*=\s*(["{{]|\d+)', self.bibtex)):
            return ""
        if start[1].isdigit():
            return start[1]
        depth = 0
        for position in range(start.end(), len(self.bibtex)):
            letter = self.bibtex[position]
            if depth == 0 and letter == {"{": "}", '"': '"'}[start[1]]:
                return self.bibtex[start.end() : position].strip()
            depth += (letter == "{") - (letter == "}")
        return ""


def _surname(person: str) -> str:
    return person if person.startswith("{") and "," not in person else re.split(r",", person)[0].split()[-1]


def read_reference(bibtex: str) -> Reference:
    """Return one entry with its key, or refuse text that BibTeX could not read."""
    bibtex = bibtex.strip()
    if not (match := _ENTRY.fullmatch(bibtex)) or bibtex.count("{") != bibtex.count("}"):
        raise InputError('should be a BibTeX entry, such as "@article{key, author = {...}, year = {2020}}"')
    return Reference(match[1], bibtex)


@cache
def our_references() -> dict[str, list[Reference]]:
    """Return what each of our methods cites."""
    found: dict[str, list[Reference]] = {}
    for block in files("spacejam.methods").joinpath("references.bib").read_text(encoding="utf-8").split("\n\n")[1:]:
        methods, _, entry = block.partition("\n")
        for name in methods.split()[1:]:
            found.setdefault(name, []).append(read_reference(entry))
    return found
