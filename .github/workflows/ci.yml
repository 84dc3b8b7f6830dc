name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  package:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.89 --profile minimal && rustup target add wasm32-unknown-unknown
      - run: OLDEST_CARGO='cargo +1.89' .ci/package
      # The README's oldest Rust for `cargo test`.
      - run: rustup toolchain install 1.91 --profile minimal && cargo +1.91 check --locked --all-targets
