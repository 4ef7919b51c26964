# Builds and tests a wheel on each platform, and keeps them as artifacts. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out dist
          manylinux: auto
      - name: Install the wheel
        run: |
          python -m pip install --upgrade pip
          python -m pip install --group dev "$(echo dist/*.whl)[all]"
      - name: Test the wheel
        # The reference data may not be redistributed, so the tests that need them skip here.
        run: |
          hiddenpop demo
          CI= python -m pytest -k "not browser"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist

  source:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - run: python -m pip install "$(echo dist/*.tar.gz)[report]" && hiddenpop demo
      - uses: actions/upload-artifact@v4
        with:
          name: source
          path: dist
