# yaml-language-server: $schema=../../bench.schema.json
# Any DALI gear behind the open LPC1114 adapter, which also runs the receiver tests and shorts the bus.
lpc1114: /dev/ttyUSB0

slaves:
  - address: 0
    # To have "run --image" program it:
    # flash: [avrdude, -c, serialupdi, -p, t1617, -P, /dev/ttyUSB1, -U, 'flash:w:{image}']
