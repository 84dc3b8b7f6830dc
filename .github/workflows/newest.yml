# Stored bytes depend on the names that rustc and serde give some types (src/base/type_names.rs).
# This meets a change there before users do.
name: Newest toolchain and dependencies

on:
  schedule:
    - cron: "23 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install beta --profile minimal
      - run: cargo +beta update
      - run: cargo +beta test
