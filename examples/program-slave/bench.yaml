# yaml-language-server: $schema=../../bench.schema.json
# The program that "make" builds, beside a KX8 slave for the tests that need other gear.
twin:
  slaves:
    - { program: [./gear], address: 0 }
    - { address: 1 }
