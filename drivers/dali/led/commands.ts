/** Device type 6, of IEC 62386-207. Its commands are sent twice. */
export const LED = 6;

export const LED_COMMANDS = {
  referenceSystemPower: 0xe0,
  enableCurrentProtector: 0xe1,
  disableCurrentProtector: 0xe2,
  selectDimmingCurve: 0xe3,
  storeFastFadeTime: 0xe4,
} as const;

export const LED_YES_NO_QUERIES = {
  shortCircuit: 0xf2,
  openCircuit: 0xf3,
  loadDecrease: 0xf4,
  loadIncrease: 0xf5,
  currentProtectorActive: 0xf6,
  thermalShutdown: 0xf7,
  thermalOverload: 0xf8,
  referenceRunning: 0xf9,
  referenceMeasurementFailed: 0xfa,
  currentProtectorEnabled: 0xfb,
} as const;

export const LED_VALUE_QUERIES = {
  gearType: 0xed,
  dimmingCurve: 0xee,
  possibleOperatingModes: 0xef,
  features: 0xf0,
  failureStatus: 0xf1,
  ledOperatingMode: 0xfc,
  fastFadeTime: 0xfd,
  minFastFadeTime: 0xfe,
} as const;

export type LedCommand = keyof typeof LED_COMMANDS;
export type LedYesNoQuery = keyof typeof LED_YES_NO_QUERIES;
export type LedValueQuery = keyof typeof LED_VALUE_QUERIES;
