name: Test
on:
  push:
    branches: [main]
  pull_request:
permissions: read-all
jobs:
  test:
    runs-on: ubuntu-latest
    # The recorded outcomes of the reference decoders, and the ABI baseline, are from this release.
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: git config --global safe.directory '*' && ci/test
