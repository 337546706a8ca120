# yaml-language-server: $schema=../../bench.schema.json
# A bare DRM004 demo board, with nothing switched. Tests that need a switch are skipped with the reason.

# The master's "Serial" connector, with the 4-wire cable from JP4 to JP5. On Windows, such as COM3.
serial: /dev/ttyUSB0

# The master's "Monitor" connector, for flash, dump and erase. These ask you to move the cables.
# monitor: /dev/ttyUSB1

# To be asked to work the power and the bus short in tests too:
# power: operator
# busShort: operator

# The default is four slaves, at short addresses 0 to 3.
# slaves:
#   - { address: 0, serialCable: operator, lampOut: operator }
#   - { address: 1 }
