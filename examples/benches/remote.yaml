# yaml-language-server: $schema=../../bench.schema.json
# A board in another room, behind ser2net or a labgrid exporter.
name: remote demo board

serial:
  port: rfc2217://exporter.lab.example:7000
  # Frames are spaced out by this much more. Raise it if "stray byte" faults or reruns are common.
  jitterMs: 10
monitor: rfc2217://exporter.lab.example:7001

# Each command is a list of arguments, run with no shell, in this file's folder.
power:
  on: [labgrid-client, -p, drm004, power, 'on']
  off: [labgrid-client, -p, drm004, power, 'off']
  timeoutSeconds: 20

# A relay board can be remote too.
busShort: { lcus: 'rfc2217://exporter.lab.example:7002', channel: 1 }
