# `make test` needs Go, Python 3.11 or later and Chromium, and npm for the tests
# of live figures. It sets up all else under .cache.

PYTHON ?= python3
GOLANGCI_VERSION := v2.15.0
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f

VENV := .cache/venv
GOLANGCI := .cache/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint
APIDIFF := .cache/apidiff-$(APIDIFF_VERSION)/apidiff
# Generators with dependencies of their own are modules of their own.
GENERATOR_MODULES = $(dir $(shell find engine -name go.mod))

.PHONY: build test test-go test-python lint generate check-generated check-api bench-kernel bench-slider bench-cells bench-lattice-mc dist clean

build:
	go build -o tracerlab ./cmd/tracerlab

test: test-go test-python

test-go:
	go test -timeout 18m ./...

test-python: $(VENV)/ready
	$(VENV)/bin/python -m pytest $(PYTEST_FLAGS)

lint: $(GOLANGCI) $(VENV)/ready
	go vet ./...
	for module in $(GENERATOR_MODULES); do go -C $$module vet ./... || exit; done
	$(GOLANGCI) run
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check

generate:
	for module in $(GENERATOR_MODULES); do go -C $$module generate ./... || exit; done
	go generate ./...

# Compares contents before and after, so that it also works with uncommitted edits.
CHECKSUMS = git ls-files -z --cached --others --exclude-standard | xargs -0 cksum 2>/dev/null | sort -k3

check-generated:
	@mkdir -p .cache
	@$(CHECKSUMS) > .cache/before-generate
	$(MAKE) generate
	@$(CHECKSUMS) | diff .cache/before-generate - || { echo "Generated code was out of date: commit these files."; exit 1; }

# Programs that were written against a release must still compile.
RELEASES := e6cc005
MODULE = $(shell go list -m)

check-api: $(RELEASES:%=.cache/api-%)
	@for api in $^; do \
		broken=$$($(APIDIFF) -m -incompatible $$api $(MODULE) 2>.cache/apidiff.log) || { cat .cache/apidiff.log; exit 1; }; \
		test -z "$$broken" || { printf 'Changed since release %s:\n%s\n' $${api#*-} "$$broken"; exit 1; }; \
	done

.cache/api-%: $(APIDIFF)
	rm -rf $@.tree && mkdir -p $@.tree
	git archive --output $@.tree/tree.tar $* && tar -xf $@.tree/tree.tar -C $@.tree
	cd $@.tree && "$(abspath $(APIDIFF))" -m -w api $(MODULE)
	mv $@.tree/api $@ && rm -rf $@.tree

# OTHER may name another build of tracerlab, to measure in place of ipykernel.
bench-kernel: build $(VENV)/ready
	$(VENV)/bin/python tests/bench_kernel.py ./tracerlab $(OTHER)

bench-slider: $(VENV)/ready
	$(VENV)/bin/python -m pytest --quiet --capture=no tests/bench_slider.py

# Folders of Go programs, each with a twin in Python.
LOOPS ?= $(wildcard ../shared/cells/speed) tests/testdata/speed

bench-cells: build
	$(PYTHON) tests/bench_cells.py ./tracerlab $(LOOPS)

GARNET_SITES ?= ../shared/samples/llzo_lattice_site_list.dat

bench-lattice-mc: build
	$(PYTHON) -m venv .cache/lattice-mc
	.cache/lattice-mc/bin/python -m pip install --quiet lattice_mc==1.0.4 numpy==2.4.6 scipy==1.17.1
	.cache/lattice-mc/bin/python tests/bench_lattice_mc.py ./tracerlab $(GARNET_SITES)

# One archive for each of PLATFORMS, with the licences of the code in the binary.
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

dist: $(addprefix dist-,$(subst /,-,$(PLATFORMS)))

dist-%: TARGET = CGO_ENABLED=0 GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*))
dist-%: FOLDER = dist/tracerlab-$*
dist-%:
	rm -rf $(FOLDER)
	mkdir -p $(FOLDER)/notebooks
	$(TARGET) go build -trimpath -ldflags='-s -w' -o $(FOLDER)/ ./cmd/tracerlab
	cp -R README.md docs $(FOLDER)
	cp notebooks/*.ipynb $(FOLDER)/notebooks
	{ go env GOROOT; $(TARGET) go list -deps -f '{{with .Module}}{{.Dir}}{{end}}' ./cmd/tracerlab; } | sort -u | \
	while read -r dir; do \
		find "$$dir" -type f \( -iname 'licen[cs]e*' -o -iname '*-license' -o -iname 'copying*' \) ! -name '*.go' \
			! -path "$$dir/src/*" ! -path '*/testdata/*' ! -path '$(CURDIR)/*' | sort | \
		while read -r file; do printf '\n== %s\n\n' "$${file#"$${dir%/*/*}"/}"; cat "$$file"; done; \
	done > $(FOLDER)/THIRD-PARTY-LICENSES.txt
	tar -czf $(FOLDER).tar.gz -C dist $(notdir $(FOLDER))
	rm -rf $(FOLDER)

clean:
	rm -rf tracerlab dist .cache

$(VENV)/ready: tests/requirements.txt
	$(PYTHON) -m venv --clear $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

$(APIDIFF):
	GOBIN="$(abspath $(@D))" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(GOLANGCI):
	GOBIN="$(abspath $(@D))" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
