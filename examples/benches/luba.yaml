# yaml-language-server: $schema=../../bench.schema.json
# Any DALI gear behind a Lunatone interface that speaks LUBA. For its own bus supply: { port: ..., busSupply: true }
luba: /dev/ttyACM0

slaves:
  - address: 0
    # To have "run --image" program it:
    # flash: [pyocd, flash, --target, stm32g031k8, '{image}']
