name: Fuzz a pull request

on:
  pull_request:
    paths-ignore: ["docs/**", "**.md"]

permissions:
  actions: read # ClusterFuzzLite keeps its corpus in the artifacts of earlier runs.
  contents: read

concurrency:
  group: fuzz-${{ github.ref }}
  cancel-in-progress: true

jobs:
  code-change:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - name: Build
        uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}
          language: rust
          sanitizer: address
      - name: Fuzz
        uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}
          language: rust
          sanitizer: address
          mode: code-change
          fuzz-seconds: 900
          parallel-fuzzing: true
