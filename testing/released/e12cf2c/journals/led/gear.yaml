# The gear of gear.json. `left` is the frames that make a new twin what the killed run left.
# `before` is what the gear answered before that run.
slaves:
  - { program: [./led] }
  - { address: 1 }
  # A stray, so that only the tether tells which gear has moved.
  - { address: 30 }
left:
  - A307 FD45 # scene 5
  - C301 A302 FD81 C755 C777 A310 FD81 C788 # bank 1, unlocked and written
  - FD6F A329 FD80 # in group 15, at address 20
  - A364 032A # the neighbour's max level
before:
  max level: { ask: '13A1', answer: 200 }
  min level: { ask: '13A2', answer: 100 }
  power-on level: { ask: '13A3', answer: 130 }
  system failure level: { ask: '13A4', answer: 120 }
  fade: { ask: '13A5', answer: 35 }
  scene 2: { ask: '13B2', answer: 140 }
  scene 5: { ask: '13B5', answer: 255 }
  groups 0-7: { ask: '13C0', answer: 8 }
  groups 8-15: { ask: '13C1', answer: 2 }
  extended fade time: { ask: '13A8', answer: 33 }
  dimming curve: { ask: 'C106 13EE', answer: 1 }
  fast fade time: { ask: 'C106 13FD', answer: 20 }
  current protector: { ask: 'C106 13FB', answer: null }
  bank 1, byte 3: { ask: 'C301 A303 13C5', answer: 17 }
  bank 1, byte 16: { ask: 'C301 A310 13C5', answer: 34 }
  gear at the lent address: { ask: '0191', answer: null }
  the neighbour's max level: { ask: '03A1', answer: 180 }
  the neighbour's level: { ask: '03A0', answer: 180 }
