#!/usr/bin/env python3
"""Connects eth-ssz-specs, the executable specification of SSZ, to the conformance runner."""

import json
from functools import lru_cache
from typing import Any

import ssz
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


def make_type(node: Node) -> Any:
    return declared(json.dumps(node))


@lru_cache(maxsize=4096)
def declared(tree: str) -> Any:
    """The class for a node of the type tree. Declaring one is slow, and a value must be of its field's."""
    node = json.loads(tree)
    kind = node["kind"]

    def subclass(base: Any, **body: Any) -> Any:
        return type(base)(kind, (base,), {"__module__": __name__, **body})

    if kind in ("boolean", "byte"):
        return getattr(ssz, kind.title())
    if kind == "uint":
        return getattr(ssz, f"Uint{node['bits']}")
    if kind == "vector":
        base = ssz.ByteVector if is_hex(node) else ssz.Vector[make_type(node["item"])]
        return subclass(base, LENGTH=node["length"])
    if kind == "list":
        base = ssz.ByteList if is_hex(node) else ssz.List[make_type(node["item"])]
        return subclass(base, LIMIT=node["limit"])
    if kind == "progressive_list":
        return subclass(ssz.ProgressiveList[make_type(node["item"])])
    if kind == "bit_vector":
        return subclass(ssz.BitVector, LENGTH=node["length"])
    if kind == "bit_list":
        return subclass(ssz.BitList, LIMIT=node["limit"])
    if kind == "progressive_bit_list":
        return ssz.ProgressiveBitList
    if kind in CONTAINERS:
        fields = {attribute(name): make_type(field) for name, field in fields_of(node).items()}
        if kind == "container":
            return subclass(ssz.Container, __annotations__=fields)
        active = tuple(node["active_fields"])
        return subclass(ssz.ProgressiveContainer, __annotations__=fields, ACTIVE_FIELDS=active)
    if kind == "compatible_union":
        options = {option["selector"]: make_type(option["type"]) for option in node["options"]}
        return subclass(ssz.CompatibleUnion, OPTIONS=options)
    raise Unsupported(f"the kind {kind}")


def attribute(name: str) -> str:
    """Keeps a field's name apart from those that pydantic and the library take."""
    return f"field_{name}"


def from_json(node: Any, cls: Any, value: Json) -> Any:
    kind = node["kind"]
    if is_hex(node):
        return cls.decode_bytes(from_hex(value))
    if kind in ("boolean", "uint"):
        return cls(int(value))
    if kind in SEQUENCES:
        return cls(data=[from_json(node["item"], cls.ELEMENT_TYPE, item) for item in value])
    if kind in CONTAINERS:
        fields = zip(fields_of(node).items(), cls.model_fields.values())
        return cls(**{attribute(name): from_json(of, own.annotation, value[name]) for (name, of), own in fields})
    selector = int(value["selector"])
    data = from_json(options_of(node)[selector], cls.OPTIONS[selector], value["data"])
    return cls(selector=ssz.Uint8(selector), data=data)


def to_json(node: Any, value: Any) -> Json:
    kind = node["kind"]
    if is_hex(node):
        return "0x" + value.encode_bytes().hex()
    if kind == "boolean":
        return bool(value)
    if kind == "uint":
        return str(int(value))
    if kind in SEQUENCES:
        return [to_json(node["item"], item) for item in value]
    if kind in CONTAINERS:
        return {name: to_json(of, getattr(value, attribute(name))) for name, of in fields_of(node).items()}
    selector = int(value.selector)
    return {"selector": str(selector), "data": to_json(options_of(node)[selector], value.data)}


def answer(request: Message) -> Message:
    op, node = request["op"], request["tree"]
    gindices = [int(gindex) for gindex in request.get("gindices", [])]
    if op == "verify":
        leaves, helpers = ([ssz.Chunk(from_hex(text)) for text in request[key]] for key in ("leaves", "helpers"))
        return {"valid": ssz.verify_merkle_multiproof(leaves, helpers, gindices, ssz.Root(from_hex(request["root"])))}
    cls = make_type(node)
    if op == "decode":
        return {"value": to_json(node, cls.decode_bytes(from_hex(request["bytes"])))}
    value = from_json(node, cls, request["value"])
    if op == "encode":
        return {"bytes": value.encode_bytes().hex()}
    if op == "root":
        return {"root": ssz.hash_tree_root(value).hex()}
    return {
        "leaves": [ssz.node_root(value, gindex).hex() for gindex in gindices],
        "helpers": [helper.hex() for helper in ssz.build_multiproof(value, gindices)],
    }


if __name__ == "__main__":
    serve("eth-ssz-specs", ("decode", "encode", "root", "prove", "verify"), answer)
