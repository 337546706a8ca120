# Mocha would otherwise require the tests, and what the product imports later would be a second copy.
node-option: [import=tsx, no-experimental-require-module]
# The longest first, so that no core waits for them at the end.
spec: ['suites/**/*.test.ts', 'rig/**/*.test.ts', '{common,drivers,sim,reports,tools}/**/*.test.ts']
parallel: true
# The default leaves one core idle, which of two is half.
jobs: 3
# A guard against hangs, not a speed target.
timeout: 600000
slow: 10000
forbid-only: true
