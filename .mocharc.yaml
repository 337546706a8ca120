node-option: [import=tsx]
spec: ['{common,drivers,sim,rig,reports,suites,tools}/**/*.test.ts']
# A guard against hangs, not a speed target.
timeout: 600000
slow: 10000
fail-zero: true
forbid-only: true
