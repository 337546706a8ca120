/** Where the rules come from. docs/tests.md says what each of these is. */
export const SOURCE = {
  manual: 'DRM004, tables A-1 and A-2',
  addresses: 'DRM004, table 4-2',
  defaults: 'DRM004, table 5-1; Beckhoff',
  levels: 'python-dali; Renesas R01AN1115',
  limits: 'python-dali; gear stack AM',
  ranges: 'Beckhoff',
  stacks: 'gear stacks AM and ST',
  oneStack: 'gear stack ST',
  resetState: 'gear stack AM; dali-sim',
  reserved: 'gear stack ST; dali-sim',
  tables: 'python-dali; Beckhoff',
  timing: 'Renesas R01AN1115',
  busFailure: 'Renesas R01AN1115; Beckhoff',
  lampFailure: 'python-dali; oxidali',
  sendTwice: 'python-dali; gear stack AM; Renesas R01AN1115',
  commissioning: 'python-dali; Renesas R01AN1115; gear stack AM',
} as const;
