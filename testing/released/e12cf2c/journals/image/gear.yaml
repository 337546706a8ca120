# The gear of gear.json. `left` is the frames that make a new twin what the killed run left.
# `before` is what the gear answered before that run.
slaves:
  - { image: slave-dali2.s19 }
  - { address: 1 }
  # A stray, so that only the tether tells which gear has moved.
  - { address: 30 }
left:
  - A307 FD45 # scene 5
  - FD6F A329 FD80 # in group 15, at address 20
  - A364 032A # the neighbour's max level
before:
  max level: { ask: 'FDA1', answer: 200 }
  min level: { ask: 'FDA2', answer: 100 }
  power-on level: { ask: 'FDA3', answer: 130 }
  system failure level: { ask: 'FDA4', answer: 120 }
  fade: { ask: 'FDA5', answer: 35 }
  scene 2: { ask: 'FDB2', answer: 140 }
  scene 5: { ask: 'FDB5', answer: 255 }
  groups 0-7: { ask: 'FDC0', answer: 8 }
  groups 8-15: { ask: 'FDC1', answer: 2 }
  extended fade time: { ask: 'FDA8', answer: 33 }
  gear at the lent address: { ask: '0191', answer: null }
  the neighbour's max level: { ask: '03A1', answer: 180 }
  the neighbour's level: { ask: '03A0', answer: 180 }
