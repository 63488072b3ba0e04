"""A GraphML document as a network, whose nodes go by their ids or by their labels."""

import math
from collections import Counter
from collections.abc import Sequence

from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.instances.network_files.drawing import Drawing, Point
from stochnet.instances.network_files.graphml import Document, Element
from stochnet.instances.network_files.headers import given_columns
from stochnet.instances.network_files.labels import Labels
from stochnet.instances.network_files.options import Options
from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import Table, header_key, warn
from stochnet.instances.tables.cells import check_area

_EDGE_LIMITS = ("capacity", "required", "forbidden", "existing")
_NODE_LIMITS = ("capacity", "cost", "weight", "demand", "terminal", "is_terminal")
"""Attributes that would change a problem, and that no kind reads."""


def drawing_of(document: Document, options: Options) -> Drawing:
    ids = _checked_ids(document)
    nodes = _records(document.nodes, document.defaults["node"], (), options)
    edges = _records(document.edges, document.defaults["edge"], ("source", "target"), options)
    labels = _labels(list(ids), nodes.table, options)
    name = dict(zip(ids, labels.all, strict=True))
    ends = [(name[edge.own["source"]], name[edge.own["target"]]) for edge in document.edges]
    one_way = [e for e, edge in enumerate(document.edges) if edge.own["directed"]]
    layout = {name[node.own["id"]]: at for node in document.nodes if (at := _centre(node))}
    _warn_of_unread("edges", edges.table, _EDGE_LIMITS, options)
    _warn_of_unread("nodes", nodes.table, _NODE_LIMITS, options)
    return Drawing(labels, ends, one_way, edges, (0, 1), nodes, layout, document.crs)


def _warn_of_unread(owners: str, table: Table, keys: Sequence[str], options: Options) -> None:
    chosen = header_key(str(options.weight or "")) if owners == "edges" else None
    mapped = {header_key(str(header)) for header in given_columns(options.column).values()}
    if unread := [x for x in table.header if header_key(x) in set(keys) - {chosen, *mapped}]:
        warn(f"the {owners}' attribute {listing(unread)} is left out; no plan takes account of it")


def _checked_ids(document: Document) -> dict[str, int]:
    lines: dict[str, int] = {}
    for node in document.nodes:
        if (id_ := node.own["id"]) in lines:
            raise InputError(f"line {node.line}: the node {id_!r} is also on line {lines[id_]}")
        lines[id_] = node.line
    for edge in document.edges:
        for end in ("source", "target"):
            if (id_ := edge.own[end]) not in lines:
                raise InputError(f"line {edge.line}: {end} {id_!r}: {Labels(lines).unknown(id_)}")
    return lines


def _records(
    elements: list[Element], defaults: dict[str, str], own: Sequence[str], options: Options
) -> Records:
    names = list(dict.fromkeys([*(name for one in elements for name in one.data), *defaults]))
    check_area(len(elements) * len(names), sum(len(one.data) for one in elements))
    rows = [
        [one.own[x] for x in own] + [one.data.get(x) or defaults.get(x, "") for x in names]
        for one in elements
    ]
    table = Table([f"<{x}>" for x in own] + names, rows, [one.line for one in elements], ",")
    return Records(table, options.decimal, is_xml=True)


def _labels(ids: list[str], table: Table, options: Options) -> Labels:
    """Unless a flag says, nodes go by the names that ``--root`` and ``--terminals`` use."""
    wanted = options.node_label
    if wanted is None or header_key(wanted) == "id":
        column = table.find("label", "name")
    elif (column := table.find(wanted)) is None:
        raise InputError(
            f"--node-label: {unknown_name('attribute', wanted, ['id', *table.header])}"
        )
    if column is None:
        return Labels(ids)
    attribute, names = table.header[column], _distinct(ids, table.column(column))
    pairs = list(zip(ids, names, strict=True))
    by_id = Labels(ids, {x: f"it labels {i!r}; give --node-label {attribute}" for i, x in pairs})
    by_name = Labels(names, {i: f"it is the id of {x!r}; give --node-label id" for i, x in pairs})
    if wanted is not None:
        return by_id if header_key(wanted) == "id" else by_name
    references = [*([] if options.root is None else [str(options.root)]), *options.terminal_lists()]
    misses = [
        sum(x not in labels for text in references for x in labels.split(text))
        for labels in (by_id, by_name)
    ]
    if references and misses == [0, 0] and any(x != i and x in by_id for i, x in pairs):
        raise InputError(
            f"one node's id is another's {attribute}; say which your tables use, "
            f"with --node-label id or --node-label {attribute}"
        )
    return by_name if misses[0] and misses[1] <= misses[0] else by_id


def _distinct(ids: list[str], cells: list[str]) -> list[str]:
    """A node without a label keeps its id, and those that share one have their id added."""
    names = [cell or id_ for id_, cell in zip(ids, cells, strict=True)]
    counts = Counter(names)
    names = [f"{x} [{id_}]" if counts[x] > 1 else x for id_, x in zip(ids, names, strict=True)]
    return names if len(set(names)) == len(names) else ids


def _centre(node: Element) -> Point | None:
    try:
        x, y, width, height = (float((node.box or {})[k]) for k in ("x", "y", "width", "height"))
    except (KeyError, ValueError):
        return None
    x, y = x + width / 2, -y - height / 2  # on a screen, y grows downward
    return (x, y) if math.hypot(x, y) < 1e100 else None
