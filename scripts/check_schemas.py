"""Holds the built-in forks to the executable specification: bytes, JSON, root and a proof of each type.

One random value of every type goes into one container, so that a fork takes a few runs of the command.
"""

import argparse
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import ssz
from eth_consensus_specs.debug.random_value import RandomizationMode, get_random_ssz_object
from ethereum_spec import FORKS, PROJECT, load, types_of

CONTAINERS = (ssz.Container, ssz.ProgressiveContainer)
SEQUENCES = (ssz.List, ssz.ProgressiveList, ssz.Vector)
BITS = (ssz.BitList, ssz.ProgressiveBitList, ssz.BitVector)


@dataclass
class Sample:
    """A value of the container of all of a fork's types. Its fields are `f0`, `f1` and so on."""

    names: list[str]
    value: Any

    @classmethod
    def random(cls, fork: str, preset: str, rng: Random) -> "Sample":
        types = types_of(load(fork, preset))
        fields = {f"f{index}": ty for index, ty in enumerate(types.values())}
        whole = type("All", (ssz.Container,), {"__annotations__": fields, "__module__": __name__})
        return cls(list(types), get_random_ssz_object(rng, whole, 100, 3, RandomizationMode.mode_random, chaos=False))

    def fields(self) -> str:
        return ", ".join(f"f{index}: {name}" for index, name in enumerate(self.names))


def canonical(value: Any) -> Any:
    """The JSON mapping of the specification's text, which its code does not implement."""
    if isinstance(value, ssz.Boolean):
        return bool(value)
    if isinstance(value, int):
        return str(int(value))
    if isinstance(value, CONTAINERS):
        return {name: canonical(getattr(value, name)) for name in type(value).model_fields}
    if isinstance(value, SEQUENCES) and type(value).ELEMENT_TYPE is not ssz.Byte:
        return [canonical(item) for item in value]
    return "0x" + value.encode_bytes().hex()


def random_path(value: Any, rng: Random) -> list[str | int]:
    """The steps from a value down to one of its leaves."""
    if isinstance(value, CONTAINERS):
        name = rng.choice(list(type(value).model_fields))
        return [name, *random_path(getattr(value, name), rng)]
    if isinstance(value, SEQUENCES + BITS) and len(value) > 0:
        index = rng.randrange(len(value))
        return [index, *random_path(value[index], rng)]
    return []


def expect(holds: bool, what: str) -> None:
    if not holds:
        raise SystemExit(f"differs from the specification: {what}")


def run(*command: str | Path) -> bytes:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def check_command(polywire: Path, fork: str, preset: str, rng: Random, folder: Path) -> int:
    sample = Sample.random(fork, preset, rng)
    value, root = sample.value, ssz.hash_tree_root(sample.value)
    data, text = folder / "all.ssz", folder / "all.json"
    data.write_bytes(value.encode_bytes())
    text.write_text(json.dumps(canonical(value)))
    ty = ["--schema", fork, "--preset", preset, "--type", f"Container {{{sample.fields()}}}"]

    decoded, expected = json.loads(run(polywire, "decode", data, *ty)), canonical(value)
    for name, field in zip(sample.names, expected):
        expect(decoded[field] == expected[field], f"the JSON of {name}")
    expect(run(polywire, "encode", text, *ty) == data.read_bytes(), "the bytes")
    expect(run(polywire, "root", text, *ty).decode().strip() == "0x" + root.hex(), "the root")

    paths = [[field, *random_path(getattr(value, field), rng)] for field in expected]
    shown = ["".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)[1:] for path in paths]
    proof = json.loads(run(polywire, "prove", data, *ty, *(f"--path={path}" for path in shown)))
    indices = [ssz.get_generalized_index(type(value), *path) for path in paths]
    expect(indices == [int(index) for index in proof["indices"]], "the indices")
    leaves, helpers = ([ssz.Root(node) for node in proof[key]] for key in ("leaves", "helpers"))
    expect(ssz.verify_merkle_multiproof(leaves, helpers, indices, root), "the proof")
    return len(sample.names)


def check_rust(polywire: Path, fork: str, preset: str, rng: Random, folder: Path) -> int:
    sample = Sample.random(fork, preset, rng)
    (folder / "all.ssz").write_bytes(sample.value.encode_bytes())
    (folder / "all.json").write_text(json.dumps(canonical(sample.value)))
    (folder / "fork.rs").write_bytes(run(polywire, "schema", "--schema", fork, "--preset", preset, "--to", "rust"))
    program = (PROJECT / "scripts" / "check_types.rs.in").read_text()
    (folder / "main.rs").write_text(program.replace("FIELDS", sample.fields()))
    (folder / "Cargo.toml").write_text(f"""
        package = {{ name = "check-types", edition = "2024" }}
        bin = [{{ name = "check-types", path = "main.rs" }}]
        profile.dev = {{ debug = false, package.polywire-sha256.opt-level = 3 }}
        [dependencies]
        polywire = {{ path = {json.dumps(str(PROJECT))}, default-features = false, features = ["ssz"] }}
        serde = {{ version = "1", features = ["derive"] }}
        serde_json = "1"
    """)
    target = os.environ.get("CARGO_TARGET_DIR", PROJECT / "target" / "check-types")
    root = run("cargo", "run", "--quiet", "--manifest-path", folder / "Cargo.toml", "--target-dir", target, "--", folder)
    expect(root.decode().strip() == "0x" + ssz.hash_tree_root(sample.value).hex(), "the root")
    return len(sample.names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("polywire", type=Path, help="the built command")
    parser.add_argument("--rust", action="store_true", help="check the types of `schema --to rust` instead")
    parser.add_argument("--forks", nargs="+", choices=FORKS, default=FORKS)
    parser.add_argument("--presets", nargs="+", choices=["minimal", "mainnet"], default=["minimal", "mainnet"])
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    check = check_rust if args.rust else check_command
    with tempfile.TemporaryDirectory() as folder:
        for fork in args.forks:
            for preset in args.presets:
                count = check(args.polywire, fork, preset, Random(f"{args.seed} {fork} {preset}"), Path(folder))
                print(f"{fork}, {preset}: {count} types agree", flush=True)


if __name__ == "__main__":
    main()
