# Tests and builds on all three systems, and for a version tag drafts a release. It has yet to be run.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-2025, macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"

      - name: Linux libraries
        if: runner.os == 'Linux'
        run: sudo bash .ci/system-packages
      - name: The installer's compiler
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - run: python run.py --test -q
      - run: python run.py --build
      - run: mkdir release

      - name: Try and pack the Linux folder
        if: runner.os == 'Linux'
        working-directory: dist
        run: |
          xvfb-run --auto-servernum bash ../.ci/stand-alone "$PWD/ccplanner"
          tar -czf ../release/ccplanner-linux-x86_64.tar.gz ccplanner

      - name: Try and pack the Windows installer
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          function Invoke-Checked($program, $argument) {
            $status = (Start-Process $program $argument -NoNewWindow -Wait -PassThru).ExitCode
            if ($status) { throw "$program ended with status $status" }
          }
          $setup = (Get-Item dist/ccplanner-*-setup.exe).FullName
          Invoke-Checked $setup /S
          Invoke-Checked "$env:LOCALAPPDATA/Programs/ccplanner/ccplanner.exe" '--self-test'
          Invoke-Checked "$env:LOCALAPPDATA/Programs/ccplanner/ccplanner-window.exe" '--self-test'
          Copy-Item $setup release
          Compress-Archive dist/ccplanner release/ccplanner-windows-x64.zip

      - name: Try and pack the macOS app
        if: runner.os == 'macOS'
        run: |
          dist/ccplanner.app/Contents/MacOS/ccplanner --self-test
          codesign --verify --deep dist/ccplanner.app
          ditto -c -k --keepParent dist/ccplanner.app "release/ccplanner-macos-$(uname -m).zip"

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: release/

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: release
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" release/* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
