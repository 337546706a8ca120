# Runs the main job on a physical bench, through a self-hosted runner that has the bench's name as a label.
# It is started by hand: a self-hosted runner must not run code from other people's pull requests.
name: Bench

on:
  workflow_dispatch:
    inputs:
      bench:
        description: The runner's label. The bench file is /etc/dali-rig/LABEL.yaml on that runner.
        default: bench-1
        required: true
      image:
        description: The image to flash
        default: sim/firmware/images/slave.s19
        required: true
      tag:
        description: Only the tests with this tag. Leave it empty for all.
        default: smoke
        required: false

permissions:
  contents: read

concurrency:
  group: bench-${{ inputs.bench }}
  cancel-in-progress: false

jobs:
  bench:
    runs-on: [self-hosted, '${{ inputs.bench }}']
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/dali-rig
        with:
          bench: /etc/dali-rig/${{ inputs.bench }}.yaml
          image: ${{ inputs.image }}
          tag: ${{ inputs.tag }}
