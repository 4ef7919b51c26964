# Needs only Python 3.11 or later and Rust. Everything else is installed into .venv.
PYTHON ?= python3
BIN := .venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python

.PHONY: bench build demo dist format lint test

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'pip>=25.1'
	$(BIN)/pip install --quiet --no-compile --group dev
	touch $@

.venv/ready-%: .venv/ready
	$(BIN)/pip install --quiet --no-compile --group $*
	touch $@

build: .venv/ready
	$(BIN)/maturin develop --release --quiet --extras all

demo: build
	$(BIN)/hiddenpop demo

test: build
	cargo test --quiet --package hiddenpop-core
	$(BIN)/pytest

lint: build
	cargo fmt --all --check
	cargo clippy --quiet --workspace --all-targets -- --deny warnings
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/private_members.py
	$(BIN)/python -m mypy.stubtest --concise --allowlist .ci/stubtest-allowlist hiddenpop._core

bench: build .venv/ready-bench
	$(BIN)/python -m benches.speed

# Zig links against an old glibc, so the wheel is portable without a container.
dist: .venv/ready-dist
	rm -rf dist
	$(BIN)/maturin sdist --out dist
	PATH="$(CURDIR)/$(BIN):$$PATH" CARGO_TARGET_DIR=target/dist \
		maturin build --release --quiet --zig --compatibility manylinux2014 --out dist

format: .venv/ready
	cargo fmt --all
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .
