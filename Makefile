LINT_VERSION = v2.15.0
LINT = bin/golangci-lint-$(LINT_VERSION)
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
FUZZTIME ?= 30s
# The packages that have a file which depends on a build tag.
tagged = $(sort $(dir $(shell grep -rlE --include='*.go' '^//go:build(.*[^a-z])?$(1)([^a-z]|$$)' .)))

.PHONY: build test race lint reproduce check-results docs bench fuzz dist clean \
	test-promises test-purego test-r test-python test-latex test-chromium test-slurm test-qemu test-release

build:
	go build -ldflags '-X simstudy/cli.release=$(VERSION)' -o bin/ ./cmd/simstudy

# Needs Go alone.
test:
	go test ./...
	cd examples/own-method-go && go run . check midrange.toml

# That nothing a release gave is lost. Needs R, Perl and Python with NumPy; `make test-promises SHORT=1` needs Go alone.
test-promises:
	go test -count=1 -tags promises $(if $(SHORT),-short) ./internal/promises

# Without assembly: the tests of the packages that have any, and the released values of every study.
test-purego:
	go test -tags purego $(call tagged,purego) ./sim/generators ./sim/methods
	GOFLAGS="$$(go env GOFLAGS) -tags=purego" go test -count=1 -tags promises,purego -short -run '^TestValues$$' ./internal/promises

# Needs a C compiler, as the race detector does.
race:
	go test -race -timeout 30m ./...

# Each needs the program that it is named for, and fails without it.
test-r:
	go test -count=1 -tags r -run '^TestR([A-Z_]|$$)' $(call tagged,r)
test-python:
	go test -count=1 -tags python -run '^TestPython' $(call tagged,python)
test-latex:
	go test -count=1 -tags latex -run '^TestLatex' $(call tagged,latex)
test-chromium:
	go test -count=1 -tags chromium -run '^TestChromium' $(call tagged,chromium)
# As root.
test-slurm:
	go mod download
	scripts/with-slurm go test -count=1 -parallel 16 -tags slurm -run '^TestSlurm' ./cli
# These two on Linux on amd64, with qemu-user.
test-qemu:
	go test -count=1 -tags qemu -run '^TestQemu' ./cli
	GOARCH=arm64 go test -exec qemu-aarch64 -run Golden ./sim/random ./sim/internal/multinomial ./sim/generators/internal/variables
test-release: dist
	scripts/test-release dist/simstudy-$(VERSION)

lint: $(LINT)
	go build ./...
	$(LINT) run ./...
	cd examples/own-method-go && ../../$(LINT) run ./...

$(LINT):
	GOBIN='$(CURDIR)/bin' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

reproduce: build
	rm -rf $(foreach spec,$(wildcard studies/*/*.toml),$(addsuffix /$(basename $(notdir $(spec))),results plots))
	bin/simstudy reproduce

check-results: build
	scripts/check-results bin/simstudy

docs: build
	bin/simstudy list --format markdown > docs/reference.md

# Needs gcc, R with survival and rpact, and Numba. `make bench ONLY=tables` runs one part,
# and `make bench ONLY="welch cox"` some studies of the suite.
bench: build
	go run ./bench $(ONLY)

fuzz:
	@grep -rE --include='*_test.go' -o '^func Fuzz[A-Za-z]+' . | while IFS=': ' read -r file _ name; do \
		go test "$$(dirname "$$file")" -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) || exit 1; \
	done

dist:
	scripts/dist '$(VERSION)'

clean:
	rm -rf bin dist
