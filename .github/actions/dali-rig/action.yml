name: dali-rig
description: Flashes, trims, addresses and tests DALI gear, on a bench or on the software twin.

inputs:
  image:
    description: The slave's image, as S-records or Intel HEX.
    required: true
  bench:
    description: The bench file. Without it, the built-in twin.
    default: ''
  unit:
    description: The units to test, with commas between them.
    default: ''
  tag:
    description: Only the tests with this tag, such as smoke.
    default: ''
  known:
    description: A known-deviation file, or drm004.
    default: ''
  shard:
    description: One share of the tests, such as 2/3.
    default: ''
  args:
    description: More arguments for "dali-rig run", one on each line.
    default: ''
  out:
    description: The folder for the reports.
    default: rig-out
  artifact:
    description: The name under which the reports are kept. Empty for none.
    default: dali-rig

outputs:
  junit:
    description: The path of the JUnit file.
    value: ${{ inputs.out }}/junit.xml

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v6
      with:
        node-version: lts/*
        package-manager-cache: false
    - name: Install dali-rig
      shell: bash
      run: node "$GITHUB_ACTION_PATH/../../../tools/prepare.js"
    # The inputs go through the environment, so that none is ever read as shell code.
    - name: Run dali-rig
      shell: bash
      env:
        RIG_IMAGE: ${{ inputs.image }}
        RIG_BENCH: ${{ inputs.bench }}
        RIG_UNIT: ${{ inputs.unit }}
        RIG_TAG: ${{ inputs.tag }}
        RIG_KNOWN: ${{ inputs.known }}
        RIG_SHARD: ${{ inputs.shard }}
        RIG_ARGS: ${{ inputs.args }}
        RIG_OUT: ${{ inputs.out }}
      run: |
        args=(run "--image=$RIG_IMAGE" "--out=$RIG_OUT" --wait=1800)
        for option in "bench=$RIG_BENCH" "unit=$RIG_UNIT" "tag=$RIG_TAG" "known=$RIG_KNOWN" "shard=$RIG_SHARD"; do
          if [[ -n ${option#*=} ]]; then args+=("--$option"); fi
        done
        while IFS= read -r line; do
          if [[ -n $line ]]; then args+=("$line"); fi
        done <<<"$RIG_ARGS"
        # With exec, a cancelled job's signal reaches dali-rig, which then frees the bench.
        exec node "$GITHUB_ACTION_PATH/../../../dist/rig/cli/main.js" "${args[@]}"
    - name: Write the job summary
      if: always()
      shell: bash
      env:
        RIG_OUT: ${{ inputs.out }}
      run: if [[ -f $RIG_OUT/summary.md ]]; then cat "$RIG_OUT/summary.md" >>"$GITHUB_STEP_SUMMARY"; fi
    - name: Keep the reports
      if: always() && inputs.artifact != ''
      uses: actions/upload-artifact@v6
      with:
        name: ${{ inputs.artifact }}
        path: ${{ inputs.out }}
