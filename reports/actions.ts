/** What the bench does besides sending frames: as a line of the log, and as a step in a sentence. */
const WORDS = {
  'power-on': (cable) => [`power on${cable && `, ${cable}`}`, `power-on${cable && `, ${cable}`}`],
  'power-off': () => ['power off', 'power-off'],
  'bus-short': () => ['bus shorted', 'a bus short'],
  'bus-release': () => ['bus released', 'the end of the short'],
  'lamp-out': (unit) => [`lamp of ${unit} removed`, 'the removal of its lamp'],
  'lamp-in': (unit) => [`lamp of ${unit} put back`, 'the return of its lamp'],
  demo: () => ['demo mode started with FFFF', 'demo mode started with FFFF'],
  waveform: (title) => [`waveform: ${title}`, title],
} satisfies Record<string, (detail: string) => [line: string, step: string]>;

export type Action = keyof typeof WORDS;

export const describeAction = (action: Action, detail = ''): string => WORDS[action](detail)[0];

/** Undefined for an action of a later release. */
export const actionAsStep = (action: string, detail = ''): string | undefined =>
  Object.hasOwn(WORDS, action) ? WORDS[action as Action](detail)[1] : undefined;
