/** Where the rules come from. docs/tests.md says where to find each of these. */
const AM = 'amaterek/dali_slave';
const ST = 'ST’s DALI slave library';
const ATMEL = 'Atmel’s DALI-2 slave';

export const SOURCE = {
  manual: 'DRM004, tables A-1 and A-2',
  addresses: 'DRM004, table 4-2',
  defaults: 'DRM004, table 5-1; Beckhoff',
  levels: 'python-dali; Renesas R01AN1115',
  limits: `python-dali; ${AM}`,
  ranges: 'Beckhoff',
  stacks: `${AM}; ${ST}`,
  oneStack: ST,
  resetState: `${AM}; dali-sim`,
  reserved: `${ST}; dali-sim`,
  tables: 'python-dali; Beckhoff',
  timing: 'Renesas R01AN1115',
  bitTiming: 'Renesas R01AN1115; XTBA DALI Watch manual; for DALI-2, TI MSPM0 SDK and Zephyr',
  malformed: `DRM004, section 4.4; ${ATMEL}; dali_usb_lpc1114; Zephyr`,
  busFailure: 'Renesas R01AN1115; Beckhoff',
  lampFailure: 'python-dali; oxidali',
  sendTwice: `python-dali; ${AM}; Renesas R01AN1115`,
  commissioning: `python-dali; Renesas R01AN1115; ${AM}`,

  later: `${AM}; ${ST}; for DALI-2, python-dali and ${ATMEL}`,
  laterOneStack: `${AM}; for DALI-2, ${ATMEL}`,
  dali2: `python-dali; ${ATMEL}`,
  dali2Models: `${ATMEL}; oxidali`,
  dali2Library: 'python-dali; dali-sim',
  pythonDali: 'python-dali',
  atmel: ATMEL,
  oxidali: 'oxidali',
  settling: 'TI MSPM0 SDK; oxidali',
  simulator: 'dali-sim',
} as const;
