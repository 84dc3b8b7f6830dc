#!/usr/bin/env python3
"""Connects py-ssz, which is `ssz` on PyPI, to the conformance runner."""

from typing import Any

import ssz
from protocol import BITFIELDS, Json, Message, Node, Unsupported, fields_of, from_hex, is_hex, serve
from ssz import sedes


def make_type(node: Node) -> Any:
    """The sedes for a node of the type tree."""
    kind = node["kind"]
    if kind in ("boolean", "byte"):
        return getattr(sedes, kind)
    if kind == "uint":
        return sedes.UInt(node["bits"])
    if kind == "vector":
        length = node["length"]
        return sedes.ByteVector(length) if is_hex(node) else sedes.Vector(make_type(node["item"]), length)
    if kind == "list":
        limit = node["limit"]
        return sedes.ByteList(limit) if is_hex(node) else sedes.List(make_type(node["item"]), limit)
    if kind == "bit_vector":
        return sedes.Bitvector(node["length"])
    if kind == "bit_list":
        return sedes.Bitlist(node["limit"])
    if kind == "container":
        return sedes.Container([make_type(field) for field in fields_of(node).values()])
    raise Unsupported(f"the kind {kind}")


def from_json(node: Node, value: Json) -> Any:
    kind = node["kind"]
    if is_hex(node):
        return ssz.decode(from_hex(value), make_type(node))
    if kind in ("boolean", "uint"):
        return value if kind == "boolean" else int(value)
    if kind == "container":
        return tuple(from_json(field, value[name]) for name, field in fields_of(node).items())
    return tuple(from_json(node["item"], item) for item in value)


def to_json(node: Node, value: Any) -> Json:
    kind = node["kind"]
    if is_hex(node):
        return "0x" + (ssz.encode(value, make_type(node)) if kind in BITFIELDS else value).hex()
    if kind in ("boolean", "uint"):
        return value if kind == "boolean" else str(value)
    if kind == "container":
        return {name: to_json(field, part) for (name, field), part in zip(fields_of(node).items(), value)}
    return [to_json(node["item"], item) for item in value]


def answer(request: Message) -> Message:
    op, node = request["op"], request["tree"]
    own = make_type(node)
    if op == "decode":
        return {"value": to_json(node, ssz.decode(from_hex(request["bytes"]), own))}
    value = from_json(node, request["value"])
    if op == "encode":
        return {"bytes": ssz.encode(value, own).hex()}
    return {"root": ssz.get_hash_tree_root(value, own).hex()}


if __name__ == "__main__":
    serve("ssz", ("decode", "encode", "root"), answer)
