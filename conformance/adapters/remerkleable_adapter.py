#!/usr/bin/env python3
"""Connects eth-remerkleable to the conformance runner, as docs/guide/conformance.md describes."""

from typing import Any

from protocol import (
    CONTAINERS,
    SEQUENCES,
    Json,
    Message,
    Node,
    Unsupported,
    fields_of,
    from_hex,
    is_hex,
    options_of,
    serve,
)
from remerkleable import basic
from remerkleable.bitfields import Bitlist, Bitvector
from remerkleable.complex import Container, List, Vector
from remerkleable.progressive import (
    CompatibleUnion,
    ProgressiveBitlist,
    ProgressiveContainer,
    ProgressiveList,
)
from remerkleable.tree import zero_node
from remerkleable.union import Union

ZERO_DEPTHS = {zero_node(depth).merkle_root(): depth for depth in range(1, 65)}


def make_type(node: Node | None) -> Any:
    """The remerkleable class for a node of the type tree."""
    if node is None:
        return None
    kind = node["kind"]
    if kind in ("boolean", "byte"):
        return getattr(basic, kind)
    if kind == "uint":
        return getattr(basic, f"uint{node['bits']}")
    if kind == "vector":
        return Vector[make_type(node["item"]), node["length"]]
    if kind == "list":
        return List[make_type(node["item"]), node["limit"]]
    if kind == "progressive_list":
        return ProgressiveList[make_type(node["item"])]
    if kind == "bit_vector":
        return Bitvector[node["length"]]
    if kind == "bit_list":
        return Bitlist[node["limit"]]
    if kind == "progressive_bit_list":
        return ProgressiveBitlist
    if kind in CONTAINERS:
        base = Container if kind == "container" else ProgressiveContainer(node["active_fields"])
        fields = {field["name"]: make_type(field["type"]) for field in node["fields"]}
        return type(base)("Fields", (base,), {"__annotations__": fields})
    if kind in ("union", "compatible_union"):
        options = {option["selector"]: make_type(option["type"]) for option in node["options"]}
        return Union[tuple(options.values())] if kind == "union" else CompatibleUnion(options)
    raise Unsupported(f"the kind {kind}")


def from_json(node: Node | None, cls: Any, value: Json) -> Any:
    """A view of the class `cls`, which was made from `node`."""
    if node is None:
        return None
    kind = node["kind"]
    if is_hex(node):
        return cls.decode_bytes(from_hex(value))
    if kind in ("boolean", "uint"):
        return cls(int(value))
    if kind in SEQUENCES:
        return cls([from_json(node["item"], cls.element_cls(), item) for item in value])
    if kind in CONTAINERS:
        types = fields_of(node)
        return cls(**{name: from_json(types[name], of, value[name]) for name, of in cls.fields().items()})
    selector = int(value["selector"])
    data = from_json(options_of(node)[selector], cls.options()[selector], value["data"])
    return cls(selector=selector, **{"value" if kind == "union" else "data": data})


def to_json(node: Node | None, view: Any) -> Json:
    if node is None:
        return None
    kind = node["kind"]
    if is_hex(node):
        return "0x" + view.encode_bytes().hex()
    if kind == "boolean":
        return bool(view)
    if kind == "uint":
        return str(int(view))
    if kind in SEQUENCES:
        return [to_json(node["item"], item) for item in view]
    if kind in CONTAINERS:
        return {field["name"]: to_json(field["type"], getattr(view, field["name"])) for field in node["fields"]}
    selector = int(view.selector())
    data = view.value() if kind == "union" else view.data()
    return {"selector": str(selector), "data": to_json(options_of(node)[selector], data)}


def node_at(tree: Any, gindex: int) -> str:
    """The hash of a node. remerkleable keeps a subtree of zeros as one node, so that is opened here."""
    for bit in bin(gindex)[3:]:
        if tree.is_leaf():
            tree = zero_node(ZERO_DEPTHS[tree.merkle_root()] - 1)
        else:
            tree = tree.get_right() if bit == "1" else tree.get_left()
    return tree.merkle_root().hex()


def prove(view: Any, gindices: list[int]) -> Message:
    paths = {gindex >> up for gindex in gindices for up in range(gindex.bit_length() - 1)}
    helpers = sorted({gindex ^ 1 for gindex in paths} - paths, reverse=True)
    tree = view.get_backing()
    return {
        "leaves": [node_at(tree, gindex) for gindex in gindices],
        "helpers": [node_at(tree, gindex) for gindex in helpers],
    }


def answer(request: Message) -> Message:
    op = request["op"]
    node = request["tree"]
    cls = make_type(node)
    if op == "decode":
        return {"value": to_json(node, cls.decode_bytes(bytes.fromhex(request["bytes"])))}
    view = from_json(node, cls, request["value"])
    if op == "encode":
        return {"bytes": view.encode_bytes().hex()}
    if op == "root":
        return {"root": view.hash_tree_root().hex()}
    return prove(view, [int(gindex) for gindex in request["gindices"]])


if __name__ == "__main__":
    serve("eth-remerkleable", ("decode", "encode", "root", "prove"), answer)
