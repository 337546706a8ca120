# For suite.ts. The image is the bundled one.
twin:
  slaves:
    - { image: slave-dali2.s19, address: 0 }
