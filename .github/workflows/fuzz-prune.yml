# A run can store each artifact once, and both this and fuzz.yml store the corpus under one name.
name: Prune the fuzzers' corpus

on:
  schedule:
    - cron: "17 14 * * *"
  workflow_dispatch:

permissions:
  actions: read # ClusterFuzzLite keeps its corpus in the artifacts of earlier runs.
  contents: read

concurrency:
  group: fuzz-corpus # Beside a batch run, whichever ended last would undo the other.

jobs:
  prune:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - name: Build
        uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}
          language: rust
          sanitizer: address
      - name: Prune
        uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}
          language: rust
          sanitizer: address
          mode: prune
          fuzz-seconds: 2400
