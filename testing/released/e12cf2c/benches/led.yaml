# For the tests of suite.ts that are tagged "led". The program is examples/program-slave, built with EDITION=dali2.
twin:
  slaves:
    - { program: [./led], address: 0 }
