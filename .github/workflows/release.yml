# Builds every package for a tag such as v0.2.0, and attaches them to its release.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  linux-and-windows:
    runs-on: ubuntu-latest
    # `prove` takes its Arm libraries and its Wine from Debian 12.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Check that the tag names this version
        run: grep -qx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: apt-get update && apt-get install --yes --no-install-recommends python3-venv npm
      - run: >-
          rustup target add thumbv6m-none-eabi aarch64-unknown-linux-gnu
          arm-unknown-linux-gnueabihf x86_64-pc-windows-gnu wasm32-unknown-unknown
      - run: cargo xtask dist --all
      - run: cargo xtask prove --all
      - uses: actions/upload-artifact@v4
        with:
          name: linux-and-windows
          path: target/dist/*
          if-no-files-found: error

  macos:
    runs-on: macos-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: >-
          rustup target add thumbv6m-none-eabi aarch64-apple-darwin x86_64-apple-darwin
          wasm32-unknown-unknown
      - run: cargo xtask dist --target aarch64-apple-darwin --target x86_64-apple-darwin
      - run: cargo xtask prove
      - uses: actions/upload-artifact@v4
        with:
          name: macos
          # The other job brings the page.
          path: |
            target/dist/*
            !target/dist/lcdbridge.html
          if-no-files-found: error

  publish:
    needs: [linux-and-windows, macos]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: packages
          merge-multiple: true
      - name: Attach the packages to the tag
        working-directory: packages
        run: |
          sha256sum lcdbridge* > SHA256SUMS
          gh release view "$GITHUB_REF_NAME" > /dev/null 2>&1 ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" --clobber ./*
