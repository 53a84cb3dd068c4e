"""A safe XML tree that remembers its lines, for presets and MPM.

Names of elements and attributes are in lower case, without any namespace prefix. A DOCTYPE may declare
nothing, so no entity is ever expanded and no other file is read.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn, TypeVar
from xml.parsers import expat

from agogic.disk.text import read_text
from agogic.errors import AgogicError, nearest, quoted

MAX_DEPTH = 32
MAX_ELEMENTS = 100_000
MAX_ATTRIBUTES = 64

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^<>]*>", re.IGNORECASE)
_TYPESET = str.maketrans("“”„‘’\u00a0", '"""\'\' ')  # noqa: RUF001
_SLIPS = {
    r"&(?!(?:amp|lt|gt|quot|apos|#\w+);)": "; write & as &amp;",
    r"""\w=[^"'\s]""": '; put each value in quotes, as in amount="1"',
}

T = TypeVar("T")


@dataclass(frozen=True)
class Document:
    path: Path
    text: str = field(repr=False)
    warnings: tuple[str, ...] = ()


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    document: Document
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def get(self, attribute: str) -> str | None:
        return self.attributes.get(attribute.lower())

    def find_all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag.lower()]

    def find(self, tag: str) -> "Element | None":
        return next(iter(self.find_all(tag)), None)

    def walk(self) -> Iterator["Element"]:
        """This element and all inside it, in the file's order."""
        yield self
        for child in self.children:
            yield from child.walk()

    def read(self, attribute: str, parse: Callable[[str], T], default: T) -> T:
        return default if self.get(attribute) is None else self.require(attribute, parse)

    def require(self, attribute: str, parse: Callable[[str], T]) -> T:
        """The attribute's value. What `parse` objects to is reported with the file and line."""
        text = self.get(attribute)
        if text is None:
            raise self.error(f'<{self.tag}> needs {attribute}="..."')
        try:
            return parse(text)
        except AgogicError as error:
            raise self.error(f"<{self.tag}> {attribute}: {error}", attribute) from None

    def allow(self, attributes: Collection[str], children: Collection[str] = ()) -> None:
        """Refuse anything else, naming the nearest valid name."""
        for name in self.attributes:
            if name not in attributes:
                hint = nearest(name, attributes)
                raise self.error(f"<{self.tag}> has no attribute {quoted(name)}{hint}", name)
        for child in self.children:
            if child.tag not in children:
                hint = nearest(child.tag, children)
                if child.tag in attributes:
                    hint = f'; write <{self.tag} {child.tag}="...">'
                raise child.error(f"<{self.tag}> has no element {quoted(child.tag)}{hint}")

    @property
    def where(self) -> str:
        return f"{self.document.path}:{self.line}"

    def error(self, message: str, attribute: str | None = None) -> AgogicError:
        """An error to raise, at this element's line or its attribute's."""
        line = self.line
        if attribute:
            rest = self.document.text.split("\n", line - 1)[-1]
            if match := re.search(rf"\s{re.escape(attribute)}\s*=", rest, re.IGNORECASE):
                line += rest.count("\n", 0, match.start() + 1)
        return AgogicError(f"{self.document.path}:{line}: {message}")


def read_xml(path: Path) -> Element:
    """The file's root element. Every failure is an `AgogicError` that names the file."""
    text, warnings = read_text(path)
    if not text.strip():
        raise AgogicError(f"{path}:1: the file is empty")
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)  # the text is decoded already
    try:
        return _Builder(Document(path, text, warnings)).build()
    except _MalformedError:
        # Some editors curl quotes as they are typed, and web pages indent with no-break spaces.
        if (straightened := text.translate(_TYPESET)) == text:
            raise
        return _Builder(Document(path, straightened, warnings)).build()


class _MalformedError(AgogicError):
    pass


class _Builder:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._open: list[tuple[Element, list[str]]] = [(Element("", {}, 1, document), [])]
        self._count = 0
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = lambda text: self._open[-1][1].append(text)

    def build(self) -> Element:
        try:
            self._parser.Parse(self._document.text, True)
        except expat.ExpatError as error:
            raise _MalformedError(f"{self._document.path}:{error.lineno}: {self._explain(error)}") from None
        finally:
            del self._parser  # it refers back to us, and a running daemon seldom collects cycles
        return self._open[0][0].children[0]

    def _doctype(self, name: str, system_id: str | None, public_id: str | None, declares: int) -> None:
        if declares:
            self._refuse("a DOCTYPE with declarations is not allowed: entities are never expanded")

    def _start(self, tag: str, stated: dict[str, str]) -> None:
        self._count += 1
        if self._count > MAX_ELEMENTS:
            self._refuse(f"more than the limit of {MAX_ELEMENTS} elements")
        if len(self._open) > MAX_DEPTH:
            self._refuse(f"elements are nested deeper than the limit of {MAX_DEPTH}")
        if len(stated) > MAX_ATTRIBUTES:
            self._refuse(f"more than the limit of {MAX_ATTRIBUTES} attributes")
        element = Element(_plain(tag), self._fold(stated), self._parser.CurrentLineNumber, self._document)
        self._open[-1][0].children.append(element)
        self._open.append((element, []))

    def _fold(self, stated: dict[str, str]) -> dict[str, str]:
        attributes: dict[str, str] = {}
        for name, value in stated.items():
            if name.lower().startswith(("xmlns", "xsi:")):
                continue
            if ":" not in name and name.lower() in attributes:
                self._refuse(f"the attribute {quoted(name)} is given twice")
            attributes.setdefault(_plain(name), value)
        return attributes

    def _end(self, tag: str) -> None:
        element, texts = self._open.pop()
        element.text = "".join(texts).strip()

    def _refuse(self, message: str) -> NoReturn:
        raise AgogicError(f"{self._document.path}:{self._parser.CurrentLineNumber}: {message}")

    def _explain(self, error: expat.ExpatError) -> str:
        cause, unclosed = expat.ErrorString(error.code), self._open[-1][0]
        if unclosed.tag and cause in (
            expat.errors.XML_ERROR_TAG_MISMATCH,
            expat.errors.XML_ERROR_NO_ELEMENTS,
        ):
            tag = unclosed.tag[:60]
            return f"<{tag}> from line {unclosed.line} is not closed; end it with /> or </{tag}>"
        line = "".join(self._document.text.split("\n", error.lineno)[error.lineno - 1 : error.lineno])
        hint = next((hint for slip, hint in _SLIPS.items() if re.search(slip, line)), "")
        return f"not valid XML near {quoted(line[max(0, error.offset - 30) :].strip())}: {cause}{hint}"


def _plain(name: str) -> str:
    return name.rpartition(":")[2].lower()
