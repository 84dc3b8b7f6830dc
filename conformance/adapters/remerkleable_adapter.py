#!/usr/bin/env python3
"""Connects eth-remerkleable to the conformance runner, as docs/conformance.md describes.

    pip install eth-remerkleable
    cargo conformance --command "python3 conformance/adapters/remerkleable_adapter.py"
"""
