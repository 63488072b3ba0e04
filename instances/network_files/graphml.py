"""GraphML, as networkx, yEd, Gephi and the Topology Zoo write it.

The parser is expat itself: it tells lines, and lets entities be refused before they expand.
"""

import re
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Source
from stochnet.instances.text import decode

MOST_DEPTH = 200

_LABELS = frozenset(["NodeLabel", "EdgeLabel"])
_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)""")


@dataclass(slots=True)
class Element:
    """A node or an edge, with the text of its data by the attributes' names."""

    line: int
    own: dict[str, str]
    """Its XML attributes."""
    data: dict[str, str] = field(default_factory=dict)
    box: dict[str, str] | None = None
    """yEd's geometry."""
    arrows: dict[str, str] | None = None
    """The heads that yEd draws at an edge's source and target."""


def is_graphml(source: Source) -> bool:
    head = source.text[:100_000].lstrip()
    return head.startswith("<") and re.search(r"<(\w+:)?graphml[\s>]", head) is not None


class Document:
    """The nodes and edges of a file's one graph. Groups of nodes are flattened."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self.nodes: list[Element] = []
        self.edges: list[Element] = []
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.crs: str | None = None
        """The coordinate reference system, as OSMnx states it."""
        self._keys: dict[str, dict[str, str]] = {}
        self._path: list[str] = []
        self._owners: list[Element] = []
        self._directions: list[str] = []
        self._counts: list[tuple[int, dict[str, str]]] = []
        self._key: dict[str, str] = {}
        self._text: list[str] | None = None
        self._data_depth = 0
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._doctype
        parser.SkippedEntityHandler = lambda name, _: self._refuse(f"&{name}; is not defined")
        try:
            parser.Parse(_text(source, encoding), True)
        except expat.ExpatError as error:
            cut = "; is the file cut short?" if error.code in (3, 5, 6) else ""
            cause = expat.ErrorString(error.code)
            raise InputError(f"line {error.lineno}: invalid XML: {cause}{cut}") from None
        except UnicodeError:
            raise InputError("the text holds a character that XML does not allow") from None
        if not self.nodes:
            raise InputError("the file holds no graph with nodes")
        self._check_counts()

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"line {self._parser.CurrentLineNumber}: {cause}")

    def _doctype(self, _name: str, _system: object, _public: object, declares: int) -> None:
        if declares:
            self._refuse("a DOCTYPE with entities or other declarations is not read; remove it")

    def _start(self, tag: str, own: dict[str, str]) -> None:
        name, parent = tag.rpartition(":")[2], self._path[-1] if self._path else None
        self._path.append(name)
        if len(self._path) > MOST_DEPTH:
            self._refuse(f"the XML is nested deeper than the limit of {MOST_DEPTH}")
        if self._data_depth:
            self._start_in_data(name, own)
        elif parent is None and name != "graphml":
            self._refuse(f"expected <graphml>, found <{name[:40]}>")
        elif name == "key":
            self._key = self._keys[self._need(own, "id")] = own
        elif name == "default" and parent == "key":
            self._text, self._data_depth = [], len(self._path)
        elif name == "data":
            self._text, self._data_depth = [], len(self._path)
            if parent in ("node", "edge") and self._need(own, "key") not in self._keys:
                self._refuse(f"no <key> above declares {own['key']!r}")
            self._key = self._keys.get(own.get("key", ""), {})
        elif name == "graph":
            self._start_graph(own, is_top=not self._directions)
        elif name in ("node", "edge"):
            self._start_element(name, own)
        elif name in ("hyperedge", "locator"):
            self._refuse(f"a <{name}> cannot be read; list plain nodes and edges")

    def _start_graph(self, own: dict[str, str], *, is_top: bool) -> None:
        if is_top and self._counts:
            self._refuse("this is a second graph; keep one in a file")
        direction = own.get("edgedefault", "undirected" if is_top else self._directions[-1])
        if direction not in ("directed", "undirected"):
            self._refuse(f"edgedefault must be directed or undirected, not {direction[:40]!r}")
        self._directions.append(direction)
        self._counts.append((self._parser.CurrentLineNumber, own))

    def _start_element(self, name: str, own: dict[str, str]) -> None:
        if not self._directions:
            self._refuse(f"this <{name}> stands outside any <graph>")
        for needed in ("id",) if name == "node" else ("source", "target"):
            self._need(own, needed)
        if name == "edge":
            usual = "true" if self._directions[-1] == "directed" else "false"
            if (flag := own.get("directed", usual).lower()) not in ("true", "false", "1", "0"):
                self._refuse(f"directed must be true or false, not {flag[:40]!r}")
            own["directed"] = "true" if flag in ("true", "1") else ""
        self._owners.append(Element(self._parser.CurrentLineNumber, own))
        (self.nodes if name == "node" else self.edges).append(self._owners[-1])

    def _start_in_data(self, name: str, own: dict[str, str]) -> None:
        """Of the markup within data, only yEd's labels, geometry and arrows matter."""
        if _LABELS.isdisjoint(self._path[self._data_depth : -1]):
            self._text = [] if name in _LABELS else None
        if name == "Geometry" and self._owners and self._owners[-1].box is None:
            self._owners[-1].box = own
        elif name == "Arrows" and self._owners:
            self._owners[-1].arrows = own

    def _characters(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def _end(self, _tag: str) -> None:
        depth, name = len(self._path), self._path.pop()
        if depth == self._data_depth:
            self._end_data(name)
            self._text, self._data_depth = None, 0
        elif self._data_depth:
            if name in _LABELS:
                if self._owners and (label := "".join(self._text or ()).strip()):
                    self._owners[-1].data.setdefault("label", label)
                self._text = None
        elif name == "graph":
            self._directions.pop()
        elif name in ("node", "edge"):
            _follow_arrows(self._owners.pop())

    def _end_data(self, name: str) -> None:
        if self._text is None or "yfiles.type" in self._key:
            return
        attribute = self._key.get("attr.name", self._key.get("id", ""))
        text = "".join(self._text).strip()
        if name == "default":
            for domain, defaults in self.defaults.items():
                if text and self._key.get("for", "all") in (domain, "all"):
                    defaults[attribute] = text
        elif text and self._path[-1] in ("node", "edge"):
            if self._owners[-1].data.setdefault(attribute, text) != text and attribute != "label":
                self._refuse(f"this <{self._path[-1]}> has two values for {attribute[:40]!r}")
            self._owners[-1].data[attribute] = text
        elif text and attribute.lower() == "crs":
            self.crs = text

    def _need(self, own: dict[str, str], name: str) -> str:
        if not own.get(name):
            self._refuse(f"this <{self._path[-1]}> has no {name}")
        return own[name]

    def _check_counts(self) -> None:
        if len(self._counts) == 1:
            line, own = self._counts[0]
            for what, found in (("nodes", len(self.nodes)), ("edges", len(self.edges))):
                if (stated := own.get(f"parse.{what}", str(found)).strip()) != str(found):
                    raise InputError(f"line {line}: {stated} {what} are stated, but {found} follow")


def _follow_arrows(edge: Element) -> None:
    """yEd calls every graph directed, so the direction is the one that is drawn."""
    if edge.arrows is None or not edge.own.get("directed"):
        return
    at_source, at_target = (edge.arrows.get(end, "none") != "none" for end in ("source", "target"))
    if at_source == at_target:
        edge.own["directed"] = ""
    elif at_source:
        edge.own["source"], edge.own["target"] = edge.own["target"], edge.own["source"]


def _text(source: Source, encoding: str | None) -> str:
    """Return the text without its declaration, which an editor may have made untrue."""
    declared = None if encoding else _ENCODING.match(source.content[:300])
    if declared:
        text = decode(source.content, declared[1].decode())[0]
    else:
        text = source.text
        source.warn_if_guessed()
    if (start := _DECLARATION.search(text, 0, 1000)) and not text[: start.start()].strip():
        return "\n" * text.count("\n", 0, start.end()) + text[start.end() :]
    return text
