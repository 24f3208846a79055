# .ci/package stages the files under .staging, and then runs this.
version: 2
project_name: magma

builds:
  - main: ./cmd/magma
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/magma-opt/magma/cmd/internal/cli.release={{ .Version }}"]
    mod_timestamp: "{{ .Env.SOURCE_DATE_EPOCH }}"
    targets: [linux_amd64_v1, linux_arm64_v8.0, darwin_arm64_v8.0, windows_amd64_v1]

snapshot:
  version_template: "{{ .Env.MAGMA_VERSION }}"

# magma finds the folder sdk beside itself, or in ../share/magma.
archives:
  - wrap_in_directory: true
    formats: [tar.gz]
    format_overrides:
      - {goos: windows, formats: [zip]}
    files:
      - {src: .staging/sdk, dst: sdk}
      - {src: .staging/completions, dst: completions}

nfpms:
  - formats: [deb]
    section: math
    maintainer: The magma developers
    description: |-
      Multilevel solver for convex problems
      Minimises a smooth function plus a penalty or a constraint, and certifies the
      answer. It comes with the sources that plugins in Go and Python need.
    recommends: [python3-grpcio, python3-numpy, python3-protobuf, python3-scipy]
    contents:
      - {src: .staging/sdk, dst: /usr/share/magma/sdk, type: tree}
      - {src: /usr/share/magma/sdk/plugins/python/magma_plugin, dst: /usr/lib/python3/dist-packages/magma_plugin, type: symlink}
      - {src: /usr/share/magma/sdk/docs, dst: /usr/share/doc/magma/manual, type: symlink}
      - {src: .staging/completions/magma.bash, dst: /usr/share/bash-completion/completions/magma}
      - {src: .staging/completions/magma.zsh, dst: /usr/share/zsh/vendor-completions/_magma}
      - {src: .staging/completions/magma.fish, dst: /usr/share/fish/vendor_completions.d/magma.fish}
    scripts:
      preremove: .staging/preremove

changelog:
  disable: true
release:
  disable: true
