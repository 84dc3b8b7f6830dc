name: Fuzz

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  actions: read # ClusterFuzzLite keeps its corpus in the artifacts of earlier runs.
  contents: read

concurrency:
  group: fuzz

jobs:
  clusterfuzzlite:
    runs-on: ubuntu-latest
    timeout-minutes: 240
    steps:
      - name: Build
        uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          language: rust
          sanitizer: address
      - name: Fuzz
        uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}
          language: rust
          sanitizer: address
          mode: batch
          fuzz-seconds: 7800 # Ten minutes a target.
          parallel-fuzzing: true
      - name: Minimise the corpus
        if: ${{ !cancelled() }}
        uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}
          language: rust
          sanitizer: address
          mode: prune
          fuzz-seconds: 1200
