version: "2"
run:
  build-tags:
    - packaging
    - fitting
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - misspell
    - nolintlint
    - unconvert
    - unparam
  exclusions:
    rules:
      # The writer of format 1 is deprecated, but is still served and tested.
      - path: ^(index/writer|decode/internal/lm/machine_test)\.go$
        linters: [staticcheck]
        text: SA1019
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
