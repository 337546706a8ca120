lpc1114: { port: 'rfc2217://bench.lab.example:4000', latencyMs: 20, jitterMs: 5 }
