# This has passed actionlint, and has not yet run on GitHub.
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  ros:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted]
    # Humble is untried, so it is only built, and may fail.
    continue-on-error: ${{ matrix.distro == 'humble' }}
    container:
      image: ros:${{ matrix.distro }}-ros-base
      # Some tests put robots into network namespaces.
      options: --privileged
    env:
      DISTRO: ${{ matrix.distro }}
      FLOCKSTEP_ON_ROBOT: 1
    steps:
      - uses: actions/checkout@v4
      - name: Install what package.xml declares
        run: |
          apt-get update
          apt-get install --yes curl clang unzip
          rosdep update --rosdistro "$DISTRO"
          rosdep install --from-paths . --ignore-src --rosdistro "$DISTRO" --default-yes
      - uses: dtolnay/rust-toolchain@1.95
      - name: Build as a user would
        if: matrix.distro == 'humble'
        run: |
          # shellcheck source=/dev/null
          source "/opt/ros/$DISTRO/setup.bash"
          colcon build
      - uses: actions/setup-node@v4
        if: matrix.distro != 'humble'
        with:
          node-version: 20
      # Ubuntu's own Chromium is a snap, which does not run in a container.
      - uses: browser-actions/setup-chrome@v2
        id: chrome
        if: matrix.distro != 'humble'
        with:
          install-dependencies: true
      - name: Test the nodes and the launch files
        if: matrix.distro != 'humble'
        env:
          CHROMIUM: ${{ steps.chrome.outputs.chrome-path }}
        run: |
          git config --global --add safe.directory "$PWD"
          # shellcheck source=/dev/null
          source "/opt/ros/$DISTRO/setup.bash"
          scripts/test ros

  rest:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          # The part semver compares with the last release's commit.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: |
          git config --global --add safe.directory "$PWD"
          scripts/test lint clippy semver rust viewer
