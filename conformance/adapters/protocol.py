"""What the Python adapters share: the protocol of docs/guide/conformance.md, and its type trees."""

import json
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

Json = Any
Node = dict[str, Json]
Message = dict[str, Json]

BITFIELDS = ("bit_vector", "bit_list", "progressive_bit_list")
SEQUENCES = ("vector", "list", "progressive_list")
CONTAINERS = ("container", "progressive_container")


class Unsupported(Exception):
    """The request is beyond the library, which is not the same as refusing it."""


def is_hex(node: Node) -> bool:
    """Whether the canonical JSON of this type is its bytes in hex."""
    kind = node["kind"]
    return kind == "byte" or kind in BITFIELDS or kind in SEQUENCES and node["item"]["kind"] == "byte"


def from_hex(text: str) -> bytes:
    return bytes.fromhex(text.removeprefix("0x"))


def fields_of(node: Node) -> dict[str, Node]:
    return {field["name"]: field["type"] for field in node["fields"]}


def options_of(node: Node) -> dict[int, Node | None]:
    return {option["selector"]: option["type"] for option in node["options"]}


def serve(package: str, ops: tuple[str, ...], answer: Callable[[Message], Message]) -> None:
    """Answers the requests for `ops` until the input ends. Any exception is a refusal."""
    for line in sys.stdin:
        request = json.loads(line)
        try:
            if request["op"] == "hello":
                reply = {"protocol": 1, "name": f"{package} {version(package)}", "formats": ["ssz"]}
            elif request["op"] in ops:
                reply = answer(request)
            else:
                raise Unsupported(f"{package} has no `{request['op']}`")
        except Unsupported as reason:
            reply = {"unsupported": str(reason)}
        except Exception as error:  # remerkleable, for one, refuses with a bare `Exception`.
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps({"id": request.get("id"), **reply}), flush=True)
