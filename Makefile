GO ?= go
LINT_VERSION = v2.15.0
LINT = bin/golangci-lint-$(LINT_VERSION)
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X simstudy/cli.release=$(VERSION)'
PLATFORMS = linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64
FUZZTIME ?= 30s

.PHONY: build test race lint reproduce check-results docs bench fuzz dist clean \
	test-r test-python test-latex test-chromium test-slurm test-release

build:
	$(BUILD) -o bin/ ./cmd/simstudy

# Needs Go alone.
test:
	$(GO) test ./...

# Needs a C compiler, as the race detector does.
race:
	$(GO) test -race -timeout 30m ./...

# Each needs the program that it is named for, and fails without it.
test-r:
	$(GO) test -count=1 -tags r -run '^TestR([A-Z_]|$$)' ./...
test-python:
	$(GO) test -count=1 -tags python -run '^TestPython' ./...
test-latex:
	$(GO) test -count=1 -tags latex -run '^TestLatex' ./...
test-chromium:
	$(GO) test -count=1 -tags chromium -run '^TestChromium' ./...
# As root.
test-slurm:
	$(GO) mod download
	scripts/with-slurm $(GO) test -count=1 -tags slurm -run '^TestSlurm' ./cli
# On Linux, with qemu-user.
test-release: dist
	scripts/test-release dist/simstudy-$(VERSION)
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 -run Golden ./sim/random ./internal/multinomial

lint: $(LINT)
	$(GO) build ./...
	$(LINT) run ./...
	cd examples/own-method-go && ../../$(LINT) run ./...

$(LINT):
	GOBIN='$(CURDIR)/bin' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

reproduce: build
	bin/simstudy reproduce --fresh

check-results: build
	scripts/check-results bin/simstudy

docs: build
	bin/simstudy list --format markdown > docs/reference.md

# Needs gcc, R with survival, and Numba. `make bench ONLY=tables` runs one part.
bench: build
	$(GO) run ./bench $(ONLY)

fuzz:
	@grep -rE --include='*_test.go' -o '^func Fuzz[A-Za-z]+' . | while IFS=': ' read -r file _ name; do \
		$(GO) test "$$(dirname "$$file")" -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) || exit 1; \
	done

dist:
	rm -rf dist
	for platform in $(PLATFORMS); do \
		name=simstudy-$(VERSION)-$$platform; \
		GOOS=$${platform%-*} GOARCH=$${platform#*-} $(BUILD) -o dist/$$name/ ./cmd/simstudy && \
		git ls-files README.md docs examples plots | tar -cf - -T - | tar -xf - -C dist/$$name && \
		case $$platform in \
			windows-*) (cd dist && zip -qr $$name.zip $$name) ;; \
			*) tar -czf dist/$$name.tar.gz -C dist $$name ;; \
		esac && rm -r dist/$$name || exit 1; \
	done

clean:
	rm -rf bin dist
