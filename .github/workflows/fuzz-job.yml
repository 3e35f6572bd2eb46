# One ClusterFuzzLite job. The other workflows here say when to run it, and in which mode.
name: Fuzz job
on:
  workflow_call:
    inputs:
      mode: {type: string, required: true}
      sanitizer: {type: string, default: address}
      seconds: {type: number, default: 600}
permissions: read-all
jobs:
  fuzz:
    runs-on: ubuntu-latest
    steps:
      # The actions read base_os_version from the checkout, to run on the system that they built on.
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          language: c
          github-token: ${{ secrets.GITHUB_TOKEN }}
          sanitizer: ${{ inputs.sanitizer }}
      - uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          language: c
          github-token: ${{ secrets.GITHUB_TOKEN }}
          sanitizer: ${{ inputs.sanitizer }}
          mode: ${{ inputs.mode }}
          fuzz-seconds: ${{ inputs.seconds }}
