# yaml-language-server: $schema=../../bench.schema.json
# A software twin of the demo board. It starts afresh for every command.
twin:
  seed: 7
  # A unit with no "image" runs the bundled firmware. Paths are relative to this file.
  master: {}
  slaves:
    - { address: 0, clockError: 0.08 }
    - { address: 1 }
    # Other ways to start:
    # - { image: slave.s19, trimmed: false }
    # - { image: null }

  # An FTDI adapter as it comes, and a byte that goes missing:
  # adapter: { latencyMs: 16, jitterMs: 2 }
  # faults:
  #   - { kind: lost-byte, atSeconds: 12 }
