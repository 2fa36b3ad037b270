version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - nilerr
    - revive
    - unconvert
    - usetesting
  settings:
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: unused-parameter
        - name: context-as-argument
          arguments:
            - allowTypesBefore: "*testing.T,testing.TB"
  exclusions:
    presets:
      - std-error-handling
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
