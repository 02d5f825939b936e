version: "2"
run:
  build-tags: [r, python, latex, chromium, slurm, qemu, promises]
linters:
  default: standard
  enable: [errorlint, nolintlint, revive, unconvert, unparam]
  settings:
    errcheck:
      # Messages to a terminal or a buffer; files are written through checked writers.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
formatters:
  enable: [gofmt]
