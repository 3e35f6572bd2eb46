# ClusterFuzzLite names a corpus by its target alone, so jobs that ran side by side would overwrite
# each other's. Each run therefore has one sanitizer, and starts from the corpus of the one before.
name: Fuzz in batch
on:
  schedule:
    - cron: '17 1,13 * * *'
    - cron: '17 8 * * *'
    - cron: '17 20 * * *'
  workflow_dispatch:
concurrency: fuzz-corpus
permissions: read-all
jobs:
  batch:
    uses: ./.github/workflows/fuzz-job.yml
    with:
      mode: batch
      sanitizer: >-
        ${{ github.event.schedule == '17 8 * * *' && 'undefined'
        || github.event.schedule == '17 20 * * *' && 'memory' || 'address' }}
      seconds: 3600
