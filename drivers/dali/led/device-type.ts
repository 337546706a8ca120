import type { DeviceType } from '../variable.ts';
import { LED, LED_COMMANDS, LED_VALUE_QUERIES, LED_YES_NO_QUERIES } from './commands.ts';

export const LED_DRIVER = {
  number: LED,
  commands: LED_COMMANDS,
  yesNoQueries: LED_YES_NO_QUERIES,
  valueQueries: LED_VALUE_QUERIES,
  variables: {
    dimmingCurve: {
      since: 1,
      query: 'dimmingCurve',
      store: 'selectDimmingCurve',
      range: [0, 1],
      reset: 0,
      movesLimits: true,
    },
    fastFadeTime: {
      since: 1,
      query: 'fastFadeTime',
      store: 'storeFastFadeTime',
      range: [0, 27],
      reset: 0,
      slowsLevels: true,
      fadeUnitMs: 25,
    },
    currentProtector: {
      since: 1,
      feature: { query: 'features', bit: 4 },
      query: 'currentProtectorEnabled',
      switches: ['disableCurrentProtector', 'enableCurrentProtector'],
      range: [0, 1],
    },
  },
} as const satisfies DeviceType;
