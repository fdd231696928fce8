"""GEXF, Gephi's XML. A vertex goes by its id, as in networkx."""

from cutwright.formats.markup import events, has_root, required
from cutwright.formats.network import Network
from cutwright.formats.source import Source
from cutwright.modelling.graph import Graph


def recognise(source: Source) -> bool:
    return has_root(source, "gexf")


def read(source: Source) -> Graph:
    networks: list[Network] = []
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    values: dict[str, str] = {}
    of_edges, title, usual = False, "", "undirected"
    for event in events(source):
        given = event.attributes
        match event.opens, event.tag:
            case True, "graph":
                networks.append(Network(source))
                usual = given.get("defaultedgetype", "undirected")
                if given.get("mode") == "dynamic":
                    source.warn("its times are left out, and every edge counts", event.line)
            case True, "attributes":
                of_edges = given.get("class") == "edge"
            case True, "attribute" if of_edges:
                key = required(source, event, "id")
                title = titles[key] = given.get("title", key)
            case False, "default" if of_edges:
                defaults[title] = event.text
            case True, "node" if networks:
                networks[-1].add_vertex(required(source, event, "id"), line=event.line)
            case True, "edge":
                values = defaults | ({"weight": given["weight"]} if "weight" in given else {})
            case True, "attvalue":
                key = given.get("for") or required(source, event, "id")
                values[titles.get(key, key)] = required(source, event, "value")
            case False, "edge" if networks:
                u, v = (required(source, event, end) for end in ("source", "target"))
                values.pop("networkx_key", None)
                directed = given.get("type", usual) == "directed"
                networks[-1].add_edge(u, v, values, directed=directed, line=event.line)
                values = {}
    return source.one_of(networks).graph()
