version: "2"
linters:
  default: standard
  enable: [errorlint, makezero, misspell, nilnesserr, unconvert, usestdlibvars, wastedassign]
  settings:
    errcheck:
      # A bufio.Writer remembers its first error for Flush, and nothing can be done about a failed Close after reading.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (*bufio.Writer).Write
        - (*bufio.Writer).WriteByte
        - (*bufio.Writer).WriteString
        - (*os.File).Close
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
