twin:
  slaves:
    - { program: [./gear], address: 0, timeoutSeconds: 60 }
    - { program: [./gear], address: 1, timeoutSeconds: 60 }
