PREFIX  ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
# The reference models, for the acceptance tests and the benchmarks; see docs/benchmarks.md.
MODELS  ?= ../shared/models
FUZZTIME ?= 2m
# The commit of the last release, which benchmarks run side by side.
RELEASE := 8b77939

LINT_VERSION := v2.15.0
LINT         := bin/golangci-lint-$(LINT_VERSION)
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF      := bin/apidiff-$(APIDIFF_VERSION)
BUILD        := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.release=$(VERSION)'
PLATFORMS    := linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64

.PHONY: build install demo clients test test-race test-cluster fuzz lint api bench dist clean

build:
	$(BUILD) -o bin/cairn ./tools/cairn

install: build
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install bin/cairn '$(DESTDIR)$(PREFIX)/bin/cairn'

demo: build
	bin/cairn compile --force -o build/demo tools/examples/de-en/moses.ini
	@bin/cairn decode build/demo < tools/examples/de-en/input.txt | paste -d '\n' tools/examples/de-en/input.txt - /dev/null
	bin/cairn train --force -o build/demo-trained tools/examples/corpus/train.de tools/examples/corpus/train.en
	@bin/cairn decode build/demo-trained < tools/examples/corpus/input.txt | paste -d '\n' tools/examples/corpus/input.txt - /dev/null

# Two clients of LibreTranslate, which a test of the server uses if they are there.
clients:
	npm install --prefix build/clients --no-audit --no-fund --ignore-scripts translate@3.1.0 libretranslate@1.0.1

test:
	CAIRN_MODELS='$(abspath $(MODELS))' go test -pgo=off -timeout 20m ./...

test-race:
	go test -pgo=off -race -short ./...

test-cluster: build
	tools/cluster/test.sh

fuzz:
	@for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 100x $$package || exit 1; \
		done; \
	done

$(LINT):
	GOBIN='$(CURDIR)/bin' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

lint: $(LINT)
	$(LINT) run ./...

build/release-$(RELEASE):
	mkdir -p $@.partial
	git archive $(RELEASE) | tar -x -C $@.partial
	mv $@.partial $@

bin/cairn-$(RELEASE): build/release-$(RELEASE)
	cd $< && $(BUILD) -o '$(CURDIR)/$@' ./tools/cairn

$(APIDIFF):
	GOBIN='$(CURDIR)/bin' go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@

# Fails if a program written against the last release could break. The one constant
# that may change is store.Version, which says what format this release writes.
api: $(APIDIFF) build/release-$(RELEASE)
	cd build/release-$(RELEASE) && GOFLAGS=-pgo=off '$(CURDIR)/$(APIDIFF)' -m -w ../api-release cairn
	GOFLAGS=-pgo=off $(APIDIFF) -m -incompatible build/api-release cairn > build/api-breaks
	@! grep -v '^- ./store.Version: value changed' build/api-breaks

bench: build bin/cairn-$(RELEASE)
	$(BUILD) -o bin/parsebench ./decode/internal/baseline/parsebench
	$(BUILD) -tags fitting -o bin/fit ./decode/internal/search/fit
	go run ./tools/bench -models '$(MODELS)' -moses '$(MOSES)' -travatar '$(TRAVATAR)' -lmplz '$(LMPLZ)' \
		-release bin/cairn-$(RELEASE) $(BENCHFLAGS) $(SUITES)

dist:
	rm -rf dist build/manual
	go run -pgo=off -tags packaging ./tools/cairn manual build/manual
	@set -e; for platform in $(PLATFORMS); do \
		name=cairn-$(VERSION)-$$platform; os=$${platform%-*}; \
		echo "$$name"; mkdir -p dist/$$name/tools; \
		GOOS=$$os GOARCH=$${platform#*-} $(BUILD) -o dist/$$name/ ./tools/cairn; \
		cp -R LICENSE README.md docs dist/$$name; cp -R tools/examples tools/cluster dist/$$name/tools; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		[ $$os != linux ] || tools/debian/build.sh dist/$$name build/manual '$(VERSION)' $${platform#*-}; \
		rm -r dist/$$name; \
	done
	cd dist && { sha256sum cairn[-_]* 2>/dev/null || shasum -a 256 cairn[-_]*; } > SHA256SUMS

clean:
	rm -rf bin build dist
