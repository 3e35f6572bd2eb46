name: Test
on:
  push:
    branches: [main]
  pull_request:
permissions: read-all
jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        # The recorded outcomes of the reference decoders, and the ABI baseline, are from the first.
        system: ['debian:12', 'debian:13']
    container: ${{ matrix.system }}
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: git config --global safe.directory '*' && ci/test
  windows-and-cmake:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: ci/setup --all && make -s -j 4 all cases
      - run: ci/tally ci/test-windows ci/cmake/test 'make -s amalgamation-suite'
  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: brew install jpeg-turbo libpng xz zstd
      - run: CPPFLAGS="-I$(brew --prefix)/include" LDFLAGS="-L$(brew --prefix)/lib" ci/test-macos
