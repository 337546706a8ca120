# yaml-language-server: $schema=../../bench.schema.json
# Any DALI gear behind a Tridonic or Lunatone USB interface, with no DRM004 master.
daliserver: 127.0.0.1:55825

slaves:
  - address: 7
