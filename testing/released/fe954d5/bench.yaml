# yaml-language-server: $schema=../../bench.schema.json
# A bench that runs unattended: everything a person would do to slave0 is on a relay.
name: lab bench 1

serial:
  port: /dev/serial/by-id/usb-FTDI_FT232R_A1-if00-port0
  # The defaults, 16 and 2, suit an FTDI adapter as it comes. Lower figures make tests quicker and limits tighter.
  latencyMs: 2
  jitterMs: 1
monitor: /dev/serial/by-id/usb-FTDI_FT232R_A2-if00-port0

# The supply runs through the normally closed contact, so the board stays on when the relay board is unplugged.
power: { lcus: /dev/ttyUSB2, channel: 1, invert: true }
powerOffMs: 1500
busShort: { lcus: /dev/ttyUSB2, channel: 2 }

# Optional: without it the serial port measures the clock.
meter: { scpi: counter.lab.example, model: keysight-counter, channel: 1 }

slaves:
  - address: 0
    image: build/slave.s19
    # Moves the monitor lines to this slave, and opens the four lines of its DIP switch.
    monitorCable: { numato: /dev/ttyACM0, channel: 0 }
    # Moves RXD and TXD from the master's JP4 to this slave's JP1.
    serialCable: { numato: /dev/ttyACM0, channel: 1 }
    lampOut: { numato: /dev/ttyACM0, channel: 2, invert: true }
    lightSensor: { command: [./read-lux, --sensor, 0] }
  # Left alone, but its answers prove that the link is alive when slave0 is silent.
  - address: 1
