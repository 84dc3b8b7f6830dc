#!/bin/bash
# Builds each target into $OUT, with its seeds and its options. Run it from the repository's root.
set -euo pipefail

# The service has a build for coverage, which to cargo-fuzz is one without a sanitizer.
fuzz/build target/fuzz "${SANITIZER/coverage/none}"

for seeds in target/fuzz/seeds/*; do
    target=${seeds##*/}
    cp "target/fuzz/bin/$target" "$OUT/"
    zip --quiet --junk-paths "$OUT/${target}_seed_corpus.zip" "$seeds"/*
    printf '[libfuzzer]\nmax_len = 8192\n' >"$OUT/$target.options"
done
