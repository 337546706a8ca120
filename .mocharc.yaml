node-option: [import=tsx]
spec: ['{common,drivers,sim,rig,reports,suites,tools}/**/*.test.ts']
parallel: true
# The default leaves one core idle, which of two is half.
jobs: 3
# A guard against hangs, not a speed target.
timeout: 600000
slow: 10000
fail-zero: true
forbid-only: true
