/** The commands of every edition, less those of the device types. Those that end in a scene or group number give their first opcode. */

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
  enableDapcSequence: 0x09,
  goToLastActiveLevel: 0x0a,
  continuousUp: 0x0b,
  continuousDown: 0x0c,
  reset: 0x20,
  storeActualLevelInDtr: 0x21,
  savePersistentVariables: 0x22,
  setOperatingMode: 0x23,
  resetMemoryBank: 0x24,
  identifyDevice: 0x25,
  storeMaxLevel: 0x2a,
  storeMinLevel: 0x2b,
  storeSystemFailureLevel: 0x2c,
  storePowerOnLevel: 0x2d,
  storeFadeTime: 0x2e,
  storeFadeRate: 0x2f,
  setExtendedFadeTime: 0x30,
  storeShortAddress: 0x80,
  enableWriteMemory: 0x81,
  readMemoryLocation: 0xc5,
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
  manufacturerSpecificMode: 0xa6,
  controlGearFailure: 0xaa,
} as const;

export const VALUE_QUERIES = {
  status: 0x90,
  version: 0x97,
  dtr: 0x98,
  deviceType: 0x99,
  physicalMinLevel: 0x9a,
  dtr1: 0x9c,
  dtr2: 0x9d,
  operatingMode: 0x9e,
  lightSourceType: 0x9f,
  actualLevel: 0xa0,
  maxLevel: 0xa1,
  minLevel: 0xa2,
  powerOnLevel: 0xa3,
  systemFailureLevel: 0xa4,
  fade: 0xa5,
  extendedFadeTime: 0xa8,
  groups0To7: 0xc0,
  groups8To15: 0xc1,
  randomAddressHigh: 0xc2,
  randomAddressMiddle: 0xc3,
  randomAddressLow: 0xc4,
} as const;

export const NUMBERED_QUERIES = { sceneLevel: 0xb0 } as const;

/** These are answered only straight after another frame: QUERY DEVICE TYPE, and ENABLE DEVICE TYPE. */
export const FOLLOWING_QUERIES = { nextDeviceType: 0xa7, extendedVersion: 0xff } as const;

/** The opcodes from here on mean what the device type that was just enabled says. */
export const FIRST_EXTENDED = 0xe0;

/** These take the place of the address byte, and every gear hears them. */
export const SPECIAL_COMMANDS = {
  terminate: 0xa1,
  setDtr: 0xa3,
  initialise: 0xa5,
  randomise: 0xa7,
  compare: 0xa9,
  withdraw: 0xab,
  ping: 0xad,
  searchAddressHigh: 0xb1,
  searchAddressMiddle: 0xb3,
  searchAddressLow: 0xb5,
  programShortAddress: 0xb7,
  verifyShortAddress: 0xb9,
  queryShortAddress: 0xbb,
  physicalSelection: 0xbd,
  enableDeviceType: 0xc1,
  setDtr1: 0xc3,
  setDtr2: 0xc5,
  writeMemoryLocation: 0xc7,
  writeMemoryLocationNoReply: 0xc9,
} as const;

export type Command = keyof typeof COMMANDS;
export type NumberedCommand = keyof typeof NUMBERED_COMMANDS;
export type YesNoQuery = keyof typeof YES_NO_QUERIES;
export type ValueQuery = keyof typeof VALUE_QUERIES;
export type NumberedQuery = keyof typeof NUMBERED_QUERIES;
export type FollowingQuery = keyof typeof FOLLOWING_QUERIES;
export type SpecialCommand = keyof typeof SPECIAL_COMMANDS;

/** The numbers of the groups, and of the scenes. */
export const SIXTEEN: readonly number[] = [...Array(16).keys()];

export const YES = 0xff;
/** As a level, "no change". As a short address, "none". */
export const MASK = 0xff;
