# Builds what the CI templates download: for each system an archive of the native rebound, which needs no .NET.
# The release stays a draft until someone publishes it.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  native:
    strategy:
      matrix:
        include:
          # The oldest runners, since a program runs only on a C library at least as new as the one it was linked with.
          - { system: linux-x64, runner: ubuntu-22.04 }
          - { system: linux-arm64, runner: ubuntu-22.04-arm }
          - { system: osx-arm64, runner: macos-latest }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-dotnet@v5
        with: { global-json-file: global.json }
      - run: scripts/pack-cli
      - name: Check that it works, and is the tagged version
        run: |
          rebound=$PWD/artifacts/bin/rebound
          version=$("$rebound" --version)
          [ "v${version%%+*}" = "$GITHUB_REF_NAME" ] || { echo "The program is $version. Set its version first."; exit 1; }
          cd "$(mktemp -d)"
          export REBOUND_CI=false REBOUND_HOME=$RUNNER_TEMP/rebound-home
          echo one > file && "$rebound" init && "$rebound" seal file && "$rebound" audit
      - run: (cd artifacts/bin && tar -czf "../rebound-$SYSTEM.tar.gz" -- *)
        env:
          SYSTEM: ${{ matrix.system }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: artifacts/*.tar.gz

  packages:
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-dotnet@v5
        with: { global-json-file: global.json }
      - run: scripts/pack
      - run: ci-templates/azure/pack
      - run: tar -czf artifacts/packages/rebound-server-linux-x64.tar.gz -C artifacts/bin rebound-server
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: artifacts/packages/

  release:
    needs: [native, packages]
    runs-on: ubuntu-latest
    permissions:
      contents: write
      id-token: write
      attestations: write
    steps:
      - uses: actions/download-artifact@v5
        with: { path: files, merge-multiple: true }
      - run: (cd files && sha256sum -- *) > SHA256SUMS
      - uses: actions/attest-build-provenance@v3
        with: { subject-checksums: SHA256SUMS }
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes SHA256SUMS files/*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
