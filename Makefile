PYTHON ?= python3
BIN := .venv/bin
C_SOURCES := $(wildcard csrc/*/*.c)
C_HEADERS := $(wildcard csrc/*/*.h)
C_FLAGS := -std=c11 -ffp-contract=off -D_POSIX_C_SOURCE=200809L -pthread -Icsrc -Icsrc/include \
	-Wall -Wextra -Werror -Wno-psabi
DRIVERS := $(basename $(notdir $(wildcard tests/c/*.c)))

# The tests start many processes, which should not each compile the libraries.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo docs test test-slow lint sanitize packages least newest clean
.SECONDARY:

install: .venv/product

demo: .venv/product
	$(BIN)/anneal run --from 5g:2,16,12 --fer 1e-7 --decoder min-sum -o demo.h5 --force

PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal

test: .venv/extra-test
	$(PYTEST) -m "not slow"

test-slow: .venv/extra-test
	$(PYTEST) -m slow

lint: .venv/extra-test .venv/extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

docs: .venv/extra-docs
	$(BIN)/mkdocs build

sanitize: $(DRIVERS:%=build/address/%.passed) $(DRIVERS:%=build/thread/%.passed)

packages: .venv/extra-dev
	PYTHON=$(abspath $(BIN))/python bash .ci/packages

least:
	PYTHON=$(PYTHON) bash .ci/least

newest: .venv/product
	bash .ci/newest

clean:
	rm -rf .venv build dist *.egg-info objectives/_native/*.so

.venv/product: pyproject.toml setup.py objectives/_native/build.py $(C_SOURCES) $(C_HEADERS)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

# Reads the extra's packages from pyproject.toml, so that the kernel is not compiled again.
LIST_EXTRA := import sys, tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	print(*project["optional-dependencies"][sys.argv[1]], sep="\n")
.venv/extra-%: .venv/product
	$(BIN)/python -c '$(LIST_EXTRA)' $* > $@.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --requirement $@.txt
	touch $@

# $(1) is a folder under build/, $(2) its compiler and $(3) its flags. Assertions are on.
define c_build
build/$(1)/%.o: %.c $(C_HEADERS)
	@mkdir -p $$(@D)
	@$(2) $(C_FLAGS) $(3) -c $$< -o $$@

build/$(1)/%.passed: build/$(1)/tests/c/%.o $(C_SOURCES:%.c=build/$(1)/%.o)
	@$(2) $(C_FLAGS) $(3) $$^ -lm -o $$(basename $$@)
	$$(basename $$@)
	@touch $$@
endef

ADDRESS_FLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
$(eval $(call c_build,address,$(CC),$(ADDRESS_FLAGS)))
$(eval $(call c_build,thread,$(CC),-O1 -g -fsanitize=thread))
