#!/bin/bash
# Builds each target into $OUT, with its seeds and its limits. Run it from the repository's root.
set -euo pipefail

# That is the one sanitizer that the service supports for Rust. For coverage its image turns
# `cargo fuzz build` into another command, which drops our flags; fuzz/coverage measures that.
if [[ $SANITIZER != address ]]; then
    echo "build.sh: only the sanitizer 'address' is supported, not '$SANITIZER'" >&2
    exit 2
fi

# shellcheck source=fuzz/limits
source fuzz/limits
fuzz/build target/fuzz address

# A run with large inputs is a target of its own to the service, and so has its own corpus.
for seeds in target/fuzz/seeds/*; do
    run=${seeds##*/}
    cp "target/fuzz/bin/${run%_large}" "$OUT/$run"
    zip --quiet --junk-paths "$OUT/${run}_seed_corpus.zip" "$seeds"/*
    { echo '[libfuzzer]' && limits "$run"; } >"$OUT/$run.options"
done
