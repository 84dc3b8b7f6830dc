"""The executable consensus specification, as the other scripts see it."""

import importlib
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

from ssz.ssz_base import SSZType

RELEASE = "1.7.0b4"
FORKS = ["phase0", "altair", "bellatrix", "capella", "deneb", "electra", "fulu", "gloas", "heze"]
PROJECT = Path(__file__).resolve().parent.parent


def load(fork: str, preset: str) -> ModuleType:
    if version("eth-consensus-specs") != RELEASE:
        raise SystemExit(f"this needs eth-consensus-specs=={RELEASE}")
    return importlib.import_module(f"eth_consensus_specs.{fork}.{preset}")


def types_of(spec: ModuleType) -> dict[str, type[SSZType]]:
    """Every SSZ type that the fork defines or inherits, by name."""
    homes = tuple(f"eth_consensus_specs.{fork}." for fork in FORKS)
    # pydantic also leaves names such as `List[Cell]` in the module.
    named = {name: value for name, value in vars(spec).items() if name.isidentifier()}
    classes = {name: value for name, value in named.items() if isinstance(value, type)}
    return {
        name: value
        for name, value in classes.items()
        if issubclass(value, SSZType) and value.__module__.startswith(homes)
    }
