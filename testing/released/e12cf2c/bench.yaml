name: LED drivers behind LUBA
luba: { port: /dev/ttyACM0, latencyMs: 4, jitterMs: 1, break: false, busSupply: true }
slaves:
  - address: 0
    edition: 2
    startMs: 800
    image: build/driver.hex
    flash: [pyocd, flash, --target, stm32g031k8, --frequency, 4000000, '{image}']
    timeoutSeconds: 120
  - { address: 1, edition: 1, busPowered: true }
  - { address: 2, edition: 0 }
