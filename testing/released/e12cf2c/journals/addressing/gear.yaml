# The gear of gear.json. `left` is the frames that make a new twin what the killed run left.
# `before` is what the gear answered before that run.
slaves:
  - {}
  - { address: 1 }
left:
  - FF6F # all in group 15
before:
  gear in the borrowed group: { ask: '9F91', answer: null }
  the neighbour's groups 8-15: { ask: '03C1', answer: 0 }
