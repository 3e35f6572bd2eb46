name: Prune the fuzzing corpus
on:
  schedule:
    - cron: '17 4 * * *'
  workflow_dispatch:
concurrency: fuzz-corpus
permissions: read-all
jobs:
  prune:
    uses: ./.github/workflows/fuzz-job.yml
    with:
      mode: prune
