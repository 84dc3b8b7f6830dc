"""Writes cli/schemas/ from the executable specification, and from `api_types.py`."""

import ast
import inspect
import re
from itertools import groupby
from types import ModuleType

import api_types
from ethereum_spec import FORKS, PROJECT, RELEASE, load, types_of

SCHEMAS = PROJECT / "cli" / "schemas"
CONSTANT = re.compile(r"\b[A-Z][A-Z0-9]*(?:_[A-Z0-9]+)+\b")
# Where gnosischain/specs differs from mainnet, among the numbers that some type uses.
GNOSIS = {"SLOTS_PER_EPOCH": 16, "MAX_WITHDRAWALS_PER_PAYLOAD": 8, "MAX_REQUEST_BLOB_SIDECARS_ELECTRA": 256}


def constant(name: str, preset: str) -> int:
    if name in api_types.CONSTANTS:
        return api_types.CONSTANTS[name](preset)
    specs = (load(fork, preset) for fork in FORKS)
    homes = (home for spec in specs for home in (spec, spec.config))
    return next(int(getattr(home, name)) for home in homes if hasattr(home, name))


def number(expression: ast.expr, spec: ModuleType) -> str:
    """A length or a limit, in the notation."""
    text = ast.unparse(expression).replace("config.", "").replace(" ** ", "**")
    text = re.sub(r"floorlog2\((\w+)\)", lambda call: str(int(spec.floorlog2(getattr(spec, call[1])))), text)
    return re.sub(r"\((\w+)\)", r"\1", text.replace("Uint64(", "("))


def definition(source: ast.ClassDef, spec: ModuleType) -> str:
    base = ast.unparse(source.bases[0])
    if base.endswith("Container"):
        members = [line for line in source.body if isinstance(line, ast.AnnAssign)]
        fields = ", ".join(f"{ast.unparse(line.target)}: {ast.unparse(line.annotation)}" for line in members)
        if base == "ProgressiveContainer":
            runs = groupby(getattr(spec, source.name).ACTIVE_FIELDS)
            base += "(active_fields=" + " + ".join(f"[{bit}] * {len(list(run))}" for bit, run in runs) + ")"
        return f"{base} {{{fields}}}"
    sizes = [number(line.value, spec) for line in source.body if isinstance(line, ast.Assign)]
    if not sizes:
        return base
    return f"{base[:-1]}, {sizes[0]}]" if base.endswith("]") else f"{base}[{sizes[0]}]"


def definitions(spec: ModuleType, inherited: dict[str, str]) -> dict[str, str]:
    """The source is read, and not the classes: only there is `Byte` not `Uint8`, and a limit a formula."""
    own = {node.name: node for node in ast.parse(inspect.getsource(spec)).body if isinstance(node, ast.ClassDef)}
    return {name: definition(own[name], spec) if name in own else inherited[name] for name in types_of(spec)}


def spelled_out(types: dict[str, str]) -> dict[str, str]:
    """Puts a collection's definition in place of its name in each field, where a reader wants the limit."""

    def field(match: re.Match[str]) -> str:
        name = match[1]
        has_meaning = name in ("Blob", "Cell") or name.endswith("Branch")
        is_collection = re.match(r"\w*(List|Vector)", types.get(name, ""))
        return ": " + (types[name] if is_collection and not has_meaning else name)

    return {name: re.sub(r": (\w+)(?=[,}])", field, body) for name, body in types.items()}


def section(title: str, lines: dict[str, str] | dict[str, int]) -> str:
    return f"\n# {title}\n" + "".join(f"{name} = {body}\n" for name, body in lines.items()) if lines else ""


def main() -> None:
    heading = "# Ethereum's {}. Made by scripts/make_schemas.py from eth-consensus-specs " + RELEASE + ".\n"
    known: dict[str, str] = {}
    mainnet: dict[str, int] = {}
    for fork in FORKS:
        own = definitions(load(fork, "mainnet"), known)
        known |= own
        retired = {name: known[name] for name in api_types.retired(fork)}
        apis = api_types.of(fork, own)
        types = spelled_out(own | retired | apis)
        numbers = {name: constant(name, "mainnet") for name in sorted(set(CONSTANT.findall(" ".join(types.values()))))}
        mainnet |= numbers
        containers = [name for name in own if "Container" in own[name]]
        groups = {
            "Aliases and collections": [name for name in own if name not in containers],
            "Containers": containers,
            "From earlier forks": list(retired),
            "The Beacon API, builders and relays": list(apis),
        }
        text = heading.format(f"types in {fork}") + section("Mainnet's numbers, which a preset replaces", numbers)
        text += "".join(section(title, {name: types[name] for name in sorted(names)}) for title, names in groups.items())
        (SCHEMAS / f"{fork}.txt").write_text(text)

    minimal = {name: constant(name, "minimal") for name in sorted(mainnet)}
    for preset, numbers in {"minimal": minimal, "gnosis": GNOSIS}.items():
        changed = {name: value for name, value in numbers.items() if value != mainnet[name]}
        text = f"# The preset {preset}. Made by scripts/make_schemas.py.\n" + section("Where it differs from mainnet", changed)
        (SCHEMAS / "presets" / f"{preset}.txt").write_text(text)


if __name__ == "__main__":
    main()
