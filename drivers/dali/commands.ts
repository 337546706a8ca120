/** The commands of the manual's appendix A. Those that end in a scene or group number give their first opcode. */

export const COMMANDS = {
  off: 0x00,
  up: 0x01,
  down: 0x02,
  stepUp: 0x03,
  stepDown: 0x04,
  recallMaxLevel: 0x05,
  recallMinLevel: 0x06,
  stepDownAndOff: 0x07,
  onAndStepUp: 0x08,
  reset: 0x20,
  storeActualLevelInDtr: 0x21,
  storeMaxLevel: 0x2a,
  storeMinLevel: 0x2b,
  storeSystemFailureLevel: 0x2c,
  storePowerOnLevel: 0x2d,
  storeFadeTime: 0x2e,
  storeFadeRate: 0x2f,
  storeShortAddress: 0x80,
} as const;

export const NUMBERED_COMMANDS = {
  goToScene: 0x10,
  storeScene: 0x40,
  removeFromScene: 0x50,
  addToGroup: 0x60,
  removeFromGroup: 0x70,
} as const;

export const YES_NO_QUERIES = {
  ballast: 0x91,
  lampFailure: 0x92,
  lampPowerOn: 0x93,
  limitError: 0x94,
  resetState: 0x95,
  missingShortAddress: 0x96,
  powerFailure: 0x9b,
} as const;

export const VALUE_QUERIES = {
  status: 0x90,
  version: 0x97,
  dtr: 0x98,
  deviceType: 0x99,
  physicalMinLevel: 0x9a,
  actualLevel: 0xa0,
  maxLevel: 0xa1,
  minLevel: 0xa2,
  powerOnLevel: 0xa3,
  systemFailureLevel: 0xa4,
  fade: 0xa5,
  groups0To7: 0xc0,
  groups8To15: 0xc1,
  randomAddressHigh: 0xc2,
  randomAddressMiddle: 0xc3,
  randomAddressLow: 0xc4,
} as const;

export const NUMBERED_QUERIES = { sceneLevel: 0xb0 } as const;

/** These take the place of the address byte, and every gear hears them. */
export const SPECIAL_COMMANDS = {
  terminate: 0xa1,
  setDtr: 0xa3,
  initialise: 0xa5,
  randomise: 0xa7,
  compare: 0xa9,
  withdraw: 0xab,
  searchAddressHigh: 0xb1,
  searchAddressMiddle: 0xb3,
  searchAddressLow: 0xb5,
  programShortAddress: 0xb7,
  verifyShortAddress: 0xb9,
  queryShortAddress: 0xbb,
  physicalSelection: 0xbd,
} as const;

export type Command = keyof typeof COMMANDS;
export type NumberedCommand = keyof typeof NUMBERED_COMMANDS;
export type YesNoQuery = keyof typeof YES_NO_QUERIES;
export type ValueQuery = keyof typeof VALUE_QUERIES;
export type NumberedQuery = keyof typeof NUMBERED_QUERIES;
export type SpecialCommand = keyof typeof SPECIAL_COMMANDS;

export const YES = 0xff;
/** As a level, "no change". As a short address, "none". */
export const MASK = 0xff;
