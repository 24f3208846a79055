version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, misspell, revive, unconvert]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    # Imports point one way: framework <- levels, operators, smoothers <- problems <- plugins <- cmd.
    depguard:
      rules:
        framework:
          files: ["**/framework/**", "!**/kernel/gen/**", "!$test"]
          list-mode: strict
          allow: [$gostd, gonum.org/v1/gonum, golang.org/x/sys, github.com/magma-opt/magma/framework]
        parts:
          files: ["**/levels/**", "**/operators/**", "**/smoothers/**", "!$test"]
          deny:
            - {pkg: github.com/magma-opt/magma/problems, desc: parts know no problem}
        library:
          files: ["**/levels/**", "**/operators/**", "**/smoothers/**", "**/problems/**", "!$test"]
          deny:
            - {pkg: github.com/magma-opt/magma/plugins, desc: the library knows no process}
            - {pkg: github.com/magma-opt/magma/cmd, desc: the library knows no command}
            - {pkg: google.golang.org/grpc, desc: the library knows no transport}
        plugins:
          files: ["**/plugins/**", "!$test"]
          deny:
            - {pkg: github.com/magma-opt/magma/cmd, desc: plugins know no command}
  exclusions:
    rules:
      # avo is written to be dot-imported, so that a generator reads as assembly.
      - path: kernel/gen/
        text: dot.imports
formatters:
  enable: [gofmt]
