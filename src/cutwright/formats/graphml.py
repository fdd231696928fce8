"""GraphML, as a stream. networkx parses it whole, and loses inner graphs and parallel edges."""

from cutwright.formats.markup import Event, events, has_root, required
from cutwright.formats.network import Network
from cutwright.formats.source import Source
from cutwright.modelling.graph import Graph

OWNERS = ("graph", "node", "edge", "port")
"""The elements that `data` can belong to."""


def recognise(source: Source) -> bool:
    return has_root(source, "graphml")


def read(source: Source) -> Graph:
    reader = _Reader(source)
    for event in events(source):
        (reader.open if event.opens else reader.close)(event)
    network = source.one_of(reader.networks)
    if reader.inner:
        source.warn("a graph inside a node is read as part of the whole", reader.inner)
    return network.graph()


class _Reader:
    def __init__(self, source: Source):
        self.source = source
        self.networks: list[Network] = []
        self.inner: int | None = None
        """The line of the first graph within the chosen one."""
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._key: dict[str, str] = {}
        self._directed: list[bool] = []
        self._values: list[dict[str, str]] = []
        self._in_data = 0

    @property
    def _in_chosen_graph(self) -> bool:
        return bool(self._directed) and len(self.networks) == (self.source.options.graph or 1)

    def open(self, event: Event) -> None:
        if self._in_data or event.tag == "data":  # drawing programs keep their own XML in there
            self._in_data += 1
            return
        if event.tag in OWNERS:
            self._values.append(dict(self._defaults.get(event.tag, {})))
        if event.tag == "key":
            self._key, key = event.attributes, required(self.source, event, "id")
            self._names[key] = self._key.get("attr.name", key)
        elif event.tag == "graph":
            if not self._directed:
                self.networks.append(Network(self.source))
            elif self._in_chosen_graph:
                self.inner = self.inner or event.line
            self._directed.append(event.attributes.get("edgedefault") == "directed")
        elif event.tag == "node" and self._in_chosen_graph:
            self.networks[-1].add_vertex(required(self.source, event, "id"), line=event.line)
        elif event.tag in ("hyperedge", "locator") and self._in_chosen_graph:
            raise self.source.error(f"a <{event.tag}> cannot be read as edges", event.line)

    def close(self, event: Event) -> None:
        if self._in_data:
            self._in_data -= 1
            if not self._in_data and self._values and event.text.strip():
                key = required(self.source, event, "key")
                self._values[-1][self._names.get(key, key)] = event.text
        elif event.tag == "default" and self._key and event.text.strip():
            for owner, defaults in self._defaults.items():
                if self._key.get("for", "all") in (owner, "all"):
                    defaults[self._names[self._key["id"]]] = event.text
        elif event.tag in OWNERS:
            values = self._values.pop()
            if event.tag == "graph":
                self._directed.pop()
            elif event.tag == "node" and self._in_chosen_graph:
                self.networks[-1].weigh_vertex(event.attributes["id"], values)
            elif event.tag == "edge" and self._in_chosen_graph:
                self._add_edge(event, values)

    def _add_edge(self, event: Event, values: dict[str, str]) -> None:
        """Some programs write the weight into the tag itself."""
        own = event.attributes.get("directed")
        directed = self._directed[-1] if own is None else own in ("true", "1")
        if "weight" in event.attributes:
            values = {**values, "weight": event.attributes["weight"]}
        u, v = (required(self.source, event, end) for end in ("source", "target"))
        self.networks[-1].add_edge(u, v, values, directed=directed, line=event.line)
