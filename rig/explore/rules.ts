/** The rules of the model in words, by the step that they are about. */

interface Rule {
  /** Empty where the tests show that the step leaves those readings alone. */
  says: string;
  /** The readings that it has a say in. Any other breaks the rule that a step changes nothing else. */
  about: RegExp;
  /** The ids of the named tests of it. A finding about such a reading is blocked under any of them that fails. */
  tests: RegExp;
}

const LEVEL = /^(actualLevel|fadeRunning|limitError|powerFailure|lampPowerOn)$/;
const ANY = /./;
const ADDRESS = /^(missingShortAddress|verifyShortAddress|queryShortAddress|ballast|status)$/;
const SEARCH = /^(compare|verifyShortAddress|queryShortAddress|randomAddress)$/;
const MEMORY = /^(dtr2?|readMemoryLocation|writeMemoryLocation)$/;

const SETTING = /^(m(in|ax)Level|powerOnLevel|systemFailureLevel|fade)$/;

const LATER_SETTING =
  /^(extendedFadeTime|dimmingCurve|fastFadeTime|currentProtectorEnabled|ledOperatingMode)$/;

type Row = [steps: string, says: string, about: RegExp, tests: RegExp];

/** A rule about many readings, with the tests of each. */
function forStep(steps: string, says: string, parts: [about: RegExp, tests: RegExp][]): Row[] {
  return parts.map(([about, tests]) => [steps, says, about, tests]);
}

const ROWS: Row[] = [
  [
    'level',
    'a direct level fades to that level within the limits, and sets limit error if it is outside them',
    LEVEL,
    /^(level-(direct|from|above|below)|fade-(time-[0-4]|up|from-off|off-to|limit|clamped|after)|sequence-|power-failure-level|limit-error-edges|extended-fade-[1-4]|led-fast-fade$)/,
  ],
  [
    'levelZero',
    'level 0 fades, and then switches off',
    LEVEL,
    /^(level-zero|fade-(to-off|off-stays|min-to)|limit-error-zero)/,
  ],
  [
    'levelMask',
    'a level of MASK stops a fade, and changes nothing else',
    LEVEL,
    /^(level|fade|continuous|limit-error-survives)-mask/,
  ],
  [
    'goToScene',
    'a scene acts as a direct level, unless it is MASK',
    LEVEL,
    /^(scene-(?!store|remove)|fade-(from-off|limit|clamped))/,
  ],
  [
    'off recallMaxLevel recallMinLevel',
    'OFF and the recalls act at once, and end a fade',
    LEVEL,
    /^(off-|recall-m|fade-ended|power-failure-commands|sequence-ended)/,
  ],
  [
    'stepUp stepDown stepDownAndOff onAndStepUp',
    'a step is taken at once, ends a fade, and keeps to the limits',
    LEVEL,
    /^(step-|on-and-|fade-stopped-by-step|power-failure-(steps|commands))/,
  ],
  [
    'up down',
    'UP and DOWN dim for 200 ms at the fade rate, stop at the limit, and never switch',
    LEVEL,
    /^(up-|down-|dim-|fade-rate-(\d|down|held|after))/,
  ],
  [
    'continuousUp continuousDown',
    'CONTINUOUS UP and DOWN dim at the fade rate to the limit, and stop there',
    LEVEL,
    /^continuous-/,
  ],
  ['goToLastActiveLevel', 'the last active level is the last target that was not 0', LEVEL, /^last-active-/],
  [
    'enableDapcSequence',
    'ENABLE DAPC SEQUENCE changes only how the next direct levels fade',
    LEVEL,
    /^sequence-/,
  ],
  ...forStep('reset', 'RESET gives every variable its reset value, and keeps the address', [
    [ADDRESS, /^reset-keeps/],
    [/^(m(in|ax)Level|fade)$/, /^reset-(limits|fade)/],
    [/^powerOnLevel$/, /^reset-power-on-level/],
    [/^systemFailureLevel$/, /^reset-system-failure-level/],
    [/^(groups|sceneLevel)$/, /^reset-(groups|scenes)/],
    [/^(actualLevel|fadeRunning|limitError)$/, /^reset-(level|limit-error)/],
    [/^powerFailure$/, /^power-failure-reset/],
    [SEARCH, /^reset-(random|search|keeps)/],
    [/^dtr/, /^dtr-survives/],
    [LATER_SETTING, /^(extended-fade|led)-reset/],
  ]),
  [
    'storeMaxLevel',
    'MAX LEVEL is kept from MIN LEVEL to 254, and moves a level that is above it',
    /^(maxLevel|actualLevel|limitError|fadeRunning)$/,
    /^(store-max|max-|limit-moves|fade-stopped-by-max)/,
  ],
  [
    'storeMinLevel',
    'MIN LEVEL is kept from the physical minimum to MAX LEVEL, and moves a level that is below it',
    /^(minLevel|actualLevel|limitError|fadeRunning)$/,
    /^(store-min|min-|limit-moves|fade-stopped-by-min)/,
  ],
  ...(['MaxLevel', 'MinLevel', 'SystemFailureLevel', 'PowerOnLevel', 'FadeTime', 'FadeRate'] as const).map(
    (name): Row => [
      `store${name}`,
      '',
      SETTING,
      new RegExp(`^store${name.replace(/[A-Z]/g, '-$&')}-only`, 'i'),
    ],
  ),
  [
    'storeSystemFailureLevel',
    'SYSTEM FAILURE LEVEL is stored as it is given',
    /^systemFailureLevel$/,
    /^(store-)?system-failure-level/,
  ],
  [
    'storePowerOnLevel',
    'POWER ON LEVEL is stored as it is given',
    /^powerOnLevel$/,
    /^(store-power-on-level|power-on-level-(range|any))/,
  ],
  [
    'storeFadeTime storeFadeRate',
    'the fade time and rate are kept to their tables',
    /^fade$/,
    /^(store-fade|query-fade|fade-(time|rate)-(range|change))/,
  ],
  [
    'setExtendedFadeTime',
    'the extended fade time is stored up to 4F, and is 0 above that',
    /^extendedFadeTime$/,
    /^extended-fade-(range|only|change)/,
  ],
  [
    'storeScene removeFromScene',
    'each scene is stored and removed by itself',
    /^sceneLevel$/,
    /^scene-(store|remove)/,
  ],
  ['addToGroup removeFromGroup', 'each group is joined and left by itself', /^groups$/, /^group-/],
  [
    'storeActualLevelInDtr',
    'STORE ACTUAL LEVEL IN DTR copies the actual level',
    /^dtr$/,
    /^dtr-actual-level/,
  ],
  ['setDtr setDtr1 setDtr2', 'a DTR holds what it was given', /^dtr[12]?$/, /^dtr[12]?-holds/],
  [
    'storeShortAddress',
    'STORE SHORT ADDRESS takes 0AAAAAA1 or FF, and ignores any other byte',
    ADDRESS,
    /^address-/,
  ],
  [
    'programShortAddress',
    'PROGRAM SHORT ADDRESS takes 0AAAAAA1 or FF, in gear that is selected',
    ADDRESS,
    /^(program-|uninitialised-program)/,
  ],
  [
    'initialise terminate',
    'INITIALISE starts 15 minutes of initialisation in the gear that it names, and TERMINATE ends them',
    SEARCH,
    /^(initialise-|terminate|withdraw-(ends|survives))/,
  ],
  [
    'randomise searchAddressHigh searchAddressMiddle searchAddressLow',
    'the search compares all 24 bits, and works only in initialisation',
    SEARCH,
    /^(compare-|randomise-(changes|only)|uninitialised-)/,
  ],
  ['withdraw', 'WITHDRAW takes the selected gear, and no other, out of COMPARE', SEARCH, /^withdraw-/],
  ['physicalSelection', 'physical selection lasts no longer than the initialisation', ADDRESS, /^physical-/],
  [
    'savePersistentVariables identifyDevice',
    'SAVE PERSISTENT VARIABLES and IDENTIFY DEVICE stop a fade, and change no variable',
    LEVEL,
    /^(fade-stopped-by-(save|identify)|identify-changes)/,
  ],
  [
    'enableWriteMemory writeMemoryLocation writeMemoryLocationNoReply readMemoryLocation resetMemoryBank',
    'memory is written only while that is enabled and its bank is unlocked, and DTR0 counts as the edition says',
    MEMORY,
    /^(write-enable|memory-|bank)/,
  ],
  ['enableDeviceType', 'ENABLE DEVICE TYPE holds for one command of that type', ANY, /^enable-/],
  [
    'selectDimmingCurve storeFastFadeTime enableCurrentProtector disableCurrentProtector',
    'an LED driver’s settings are kept to their ranges',
    /^(dimmingCurve|fastFadeTime|currentProtectorEnabled|ledOperatingMode)$/,
    /^led-(curve$|fast-fade-range|protector)/,
  ],
  ['reserved reservedAddress', 'a reserved frame is ignored', ANY, /^reserved-/],
  [
    'frameForOtherGear',
    'a frame for other gear is ignored',
    ANY,
    /^(other-address|group-(addressing|commands)|between-other|write-enable-other)/,
  ],
  [
    'loneCopy',
    'a send-twice command acts only when it comes again within 100 ms, with nothing between',
    ANY,
    /^(once-|twice-|between-|led-once)/,
  ],
  ...forStep(
    'power-cycle power-cut power-on',
    'after a power cycle the gear has all that it stored, and goes to its power-on level',
    [
      [ANY, /^save-/],
      [LEVEL, /^(power-on-(?!with-status|level-(range|any))|power-failure-set|persist-settings)/],
      [SETTING, /^persist-settings/],
      [/^(groups|sceneLevel)$/, /^persist-(settings|scenes)/],
      [ADDRESS, /^persist-(programmed-)?address/],
      [SEARCH, /^(persist-random-address|initialise-power)/],
      [/^dtr/, /^dtr-power-on/],
      [LATER_SETTING, /^(extended-fade|led)-persists/],
      [MEMORY, /^bank1-persists/],
    ],
  ),
  [
    'bus-short',
    'a bus that is low for over 500 ms gives the system failure level, and a shorter break nothing',
    LEVEL,
    /^bus-failure-/,
  ],
  [
    'lamp-out lamp-in',
    'a lamp failure shows for as long as it lasts',
    /^(lamp|actualLevel)/,
    /^(lamp-failure-|led-open)/,
  ],
  ['status', 'a query changes nothing', LEVEL, /(with|after|survives)-status$/],
];

/** Of what is worked out from other variables, or has a test of its query. These hold after any step. */
const READINGS: Record<string, [says: string | undefined, tests: RegExp] | undefined> = {
  resetState: [
    'the gear is in its reset state exactly while its variables have their reset values',
    /^reset-state-/,
  ],
  lampPowerOn: [undefined, /^(status|query)-lamp-on|^lamp-failure-power-on/],
  missingShortAddress: [undefined, /^status-no-address/],
  limitError: [undefined, /^status-limit-error/],
  fadeRunning: [undefined, /^status-fading/],
  powerFailure: [undefined, /^power-failure-(set|reset)/],
  lampFailure: [
    'a lamp failure shows exactly while the lamp is out',
    /^(status-healthy|fade-low-with-status|lamp-failure-(query|status))/,
  ],
  controlGearFailure: [undefined, /^(status-healthy|query-gear-failure)/],
  dtr: [undefined, /^dtr-holds/],
  dtr1: [undefined, /^dtr1-holds/],
  dtr2: [undefined, /^dtr2-holds/],
  compare: [undefined, /^(compare-|uninitialised-queries)/],
  verifyShortAddress: [undefined, /^(verify-|uninitialised-queries)/],
  queryShortAddress: [undefined, /^(query-short-address|uninitialised-queries)/],
  readMemoryLocation: [undefined, /^memory-read/],
  reserved: ['a reserved frame gets no answer', /^(reserved-|led-reserved|enable-)/],
};

const rulesOf = (step: string, reading: string): Rule[] =>
  ROWS.filter(([steps, , about]) => steps.split(' ').includes(step) && about.test(reading)).map(
    ([, says, about, tests]) => ({ says, about, tests }),
  );

export const TEST_PATTERNS: RegExp[] = [
  ...ROWS.map((row) => row[3]),
  ...Object.values(READINGS).flatMap((row) => row?.[1] ?? []),
];

/** Nearly every episode has these, so a defect in one of them would cover for all others. */
const EVERYDAY = /^(level|off$|recall|setDtr$)/;

/**
 * The rule that a wrong reading after some steps breaks, and the tests that may show the same defect. `says` is left out
 * where the last step has no say in the reading.
 */
export function ruleFor(
  steps: string[],
  reading: string,
): { says?: string; isOfReading: boolean; tests: RegExp[] } {
  const last = rulesOf(steps.at(-1) ?? 'reset', reading);
  const earlier = steps.filter((step) => !EVERYDAY.test(step)).flatMap((step) => rulesOf(step, reading));
  const [ofReading, tests] = READINGS[reading] ?? [];
  return {
    says: ofReading ?? last.find(({ says }) => says !== '')?.says,
    isOfReading: ofReading !== undefined,
    tests: [
      ...last.map((rule) => rule.tests),
      ...(tests ? [tests] : []),
      ...earlier.map((rule) => rule.tests),
    ],
  };
}
