#!/usr/bin/env python3
"""Connects eth-remerkleable to the conformance runner, as docs/conformance.md describes.

    pip install eth-remerkleable
    cargo conformance --command "python3 conformance/adapters/remerkleable_adapter.py"
"""

import json
import sys
from importlib.metadata import version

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

BITFIELDS = ("bit_vector", "bit_list", "progressive_bit_list")
SEQUENCES = ("vector", "list", "progressive_list")
CONTAINERS = ("container", "progressive_container")
ZERO_DEPTHS = {zero_node(depth).merkle_root(): depth for depth in range(1, 65)}


class Unsupported(Exception):
    """The request is beyond remerkleable, which is not the same as refusing it."""


def make_type(node):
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


def is_hex(node):
    """Whether the canonical JSON of this type is its bytes in hex."""
    kind = node["kind"]
    return kind == "byte" or kind in BITFIELDS or kind in SEQUENCES and node["item"]["kind"] == "byte"


def option_of(node, selector):
    return next(option["type"] for option in node["options"] if option["selector"] == selector)


def from_json(node, cls, value):
    """A view of the class `cls`, which was made from `node`."""
    if node is None:
        return None
    kind = node["kind"]
    if is_hex(node):
        return cls.decode_bytes(bytes.fromhex(value.removeprefix("0x")))
    if kind in ("boolean", "uint"):
        return cls(int(value))
    if kind in SEQUENCES:
        return cls([from_json(node["item"], cls.element_cls(), item) for item in value])
    if kind in CONTAINERS:
        types = {field["name"]: field["type"] for field in node["fields"]}
        return cls(**{name: from_json(types[name], of, value[name]) for name, of in cls.fields().items()})
    selector = int(value["selector"])
    data = from_json(option_of(node, selector), cls.options()[selector], value["data"])
    return cls(selector=selector, **{"value" if kind == "union" else "data": data})


def to_json(node, view):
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
    return {"selector": str(selector), "data": to_json(option_of(node, selector), data)}


def node_at(tree, gindex):
    """The hash of a node. remerkleable keeps a subtree of zeros as one node, so that is opened here."""
    for bit in bin(gindex)[3:]:
        if tree.is_leaf():
            tree = zero_node(ZERO_DEPTHS[tree.merkle_root()] - 1)
        else:
            tree = tree.get_right() if bit == "1" else tree.get_left()
    return tree.merkle_root().hex()


def prove(view, gindices):
    paths = {gindex >> up for gindex in gindices for up in range(gindex.bit_length() - 1)}
    helpers = sorted({gindex ^ 1 for gindex in paths} - paths, reverse=True)
    tree = view.get_backing()
    return {
        "leaves": [node_at(tree, gindex) for gindex in gindices],
        "helpers": [node_at(tree, gindex) for gindex in helpers],
    }


def answer(request):
    op = request["op"]
    if op == "hello":
        return {"protocol": 1, "name": f"eth-remerkleable {version('eth-remerkleable')}", "formats": ["ssz"]}
    if op not in ("decode", "encode", "root", "prove"):
        raise Unsupported(f"remerkleable has no `{op}`")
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


def main():
    for line in sys.stdin:
        request = json.loads(line)
        try:
            reply = answer(request)
        except Unsupported as reason:
            reply = {"unsupported": str(reason)}
        except Exception as error:  # remerkleable refuses with a bare `Exception`.
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps({"id": request.get("id"), **reply}), flush=True)


if __name__ == "__main__":
    main()
