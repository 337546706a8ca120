twin:
  interface: luba
  busSkewUs: 25
  slaves:
    - { program: [./gear, --channels, 2], address: 0, timeoutSeconds: 10, waitForDebugger: true }
    - { address: 1, clockError: 8%, edition: 2, busPowered: true, startMs: 300 }
  faults:
    - { kind: late-byte, port: serial, atSeconds: 20, forSeconds: 0.1 }
