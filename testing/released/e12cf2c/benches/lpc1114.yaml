lpc1114: /dev/ttyUSB0
