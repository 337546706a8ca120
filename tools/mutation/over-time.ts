import type { Mutant } from './mutants.ts';

/** Faults that depend on what came before: once in many frames, the first time only, after a while, or through a query. */

/** Each fault writes here when it acts. No register is there, so the twin counts that as a warning, and nothing else sees it. */
export const MARKER_ADDRESS = 0x39;
const MARK = `*(volatile __data uint8_t *)${MARKER_ADDRESS} = 0`;

const NS = [10, 20, 50, 100, 150, 200];

/** Where a fault goes: the file, and the text that it is put in front of. */
const SITES = {
  /** With a frame that is for this gear and ready to be carried out. `return` ignores it. */
  frame: ['commands.c', '  if (address == DATA_TRANSFER_REGISTER) dtr = data;'],
  /** With the `value` that is about to be answered. */
  answer: ['link.c', '  answer = value;'],
  /** With a changed setting that is about to be written to the flash. */
  save: ['storage.c', '      mask_interrupts();'],
  /** Every 10 ms. */
  tick: ['commands.c', '  if (repeat_ticks_left) repeat_ticks_left--;'],
} as const;

interface Fault {
  name: string;
  site: keyof typeof SITES;
  /** In C. It may use `count`, which is 0 at power-on. */
  when: string;
  act: string;
}

const ADDRESSED = '!is_special() && (address & 1)';
const LEVEL = '!is_special() && !(address & 1)';
const command = (code: number, mask = 0xff): string => `${ADDRESSED} && (data & ${mask}) == ${code}`;
const special = (code: number): string => `address == ${code}`;
const every = (n: number): string => `++count == ${n} && !(count = 0)`;

const KINDS_OF_FRAME = {
  frame: '1',
  'addressed command': `${ADDRESSED} && data <= STORE_SHORT_ADDRESS`,
  'level command': `${ADDRESSED} && data < RESET`,
  'direct level': LEVEL,
  'configuration command': `${ADDRESSED} && must_come_twice()`,
  'special command': 'is_special()',
  query: `${ADDRESSED} && data > STORE_SHORT_ADDRESS`,
};

const oneInN = NS.flatMap((n): Fault[] => [
  ...Object.entries(KINDS_OF_FRAME).map(([kind, test]): Fault => ({
    name: `ignores 1 ${kind} in ${n}`,
    site: 'frame',
    when: `${test} && ${every(n)}`,
    act: 'return',
  })),
  {
    name: `flips a bit in 1 answer in ${n}`,
    site: 'answer',
    when: every(n),
    act: `value ^= ${1 << (n % 7)}`,
  },
  { name: `forgets 1 changed setting in ${n}`, site: 'save', when: every(n), act: 'storage_load(); return' },
]);

/** The timer's low byte runs at the bus clock, so to a frame it is a random number. */
const atRandom = [16, 64, 128].flatMap((n): Fault[] => [
  { name: `ignores 1 frame in ${n}, at random`, site: 'frame', when: `TCNTL < ${256 / n}`, act: 'return' },
  {
    name: `flips a bit in 1 answer in ${n}, at random`,
    site: 'answer',
    when: `TCNTL < ${256 / n}`,
    act: 'value ^= 4',
  },
]);

const COMMANDS = {
  'direct level': LEVEL,
  OFF: command(0x00),
  UP: command(0x01),
  DOWN: command(0x02),
  'STEP UP': command(0x03),
  'STEP DOWN': command(0x04),
  'RECALL MAX LEVEL': command(0x05),
  'RECALL MIN LEVEL': command(0x06),
  'STEP DOWN AND OFF': command(0x07),
  'ON AND STEP UP': command(0x08),
  'GO TO SCENE': command(0x10, 0xf0),
  RESET: command(0x20),
  'STORE ACTUAL LEVEL IN DTR': command(0x21),
  'STORE MAX LEVEL': command(0x2a),
  'STORE MIN LEVEL': command(0x2b),
  'STORE SYSTEM FAILURE LEVEL': command(0x2c),
  'STORE POWER ON LEVEL': command(0x2d),
  'STORE FADE TIME': command(0x2e),
  'STORE FADE RATE': command(0x2f),
  'STORE SCENE': command(0x40, 0xf0),
  'REMOVE FROM SCENE': command(0x50, 0xf0),
  'ADD TO GROUP': command(0x60, 0xf0),
  'REMOVE FROM GROUP': command(0x70, 0xf0),
  'STORE SHORT ADDRESS': command(0x80),
  'QUERY FADE': command(0xa5),
  TERMINATE: special(0xa1),
  'SET DTR': special(0xa3),
  INITIALISE: special(0xa5),
  RANDOMISE: special(0xa7),
  COMPARE: special(0xa9),
  WITHDRAW: special(0xab),
  'SEARCH ADDRESS LOW': special(0xb5),
  'PROGRAM SHORT ADDRESS': special(0xb7),
};

const FIRST = '!count && ++count';
const firstAfterPowerOn: Fault[] = [
  ...Object.entries(COMMANDS).map(([name, test]): Fault => ({
    name: `ignores the first ${name} after power-on`,
    site: 'frame',
    when: `${test} && ${FIRST}`,
    act: 'return',
  })),
  { name: 'loses the first answer after power-on', site: 'answer', when: FIRST, act: 'return' },
  { name: 'flips a bit in the first answer after power-on', site: 'answer', when: FIRST, act: 'value ^= 2' },
];

const MOMENTS: Omit<Fault, 'act'>[] = [
  { name: 'at every 500th frame', site: 'frame', when: every(500) },
  { name: 'after 20 s', site: 'tick', when: every(2000) },
  { name: 'after 50 s', site: 'tick', when: every(5000) },
  ...(['STEP DOWN', 'REMOVE FROM SCENE', 'WITHDRAW'] as const).map((name) => ({
    name: `on ${name}`,
    site: 'frame' as const,
    when: COMMANDS[name],
  })),
];
const ENDS = {
  'meets an illegal opcode': '__asm__(".db 0x32")',
  'starves its watchdog': 'for (;;) {}',
  // No reset comes of this, so the twin sees no more of it than a bench would.
  'jumps to its start': 'mask_interrupts(); __asm__("jmp 0xe000")',
  hangs: 'for (;;) feed_watchdog()',
};
const crashesAndHangs = Object.entries(ENDS).flatMap(([end, act]) =>
  MOMENTS.map((moment): Fault => ({ ...moment, name: `${end} ${moment.name}`, act })),
);

const SIDE_EFFECTS: [query: string, code: number, effect: string, act: string][] = [
  ['QUERY DTR', 0x98, 'clears the DTR', 'link_answer(dtr); dtr = 0; return'],
  ['QUERY ACTUAL LEVEL', 0xa0, 'loads the DTR', 'dtr = level'],
  ['QUERY DEVICE TYPE', 0x99, 'changes the DTR', 'dtr++'],
  [
    'QUERY STATUS',
    0x90,
    'clears the power failure flag',
    'link_answer(status()); power_failure = false; return',
  ],
  ['QUERY POWER FAILURE', 0x9b, 'clears the flag', 'answer_if(power_failure); power_failure = false; return'],
  ['QUERY VERSION', 0x97, 'clears the power failure flag', 'power_failure = false'],
  ['QUERY LIMIT ERROR', 0x94, 'clears the flag', 'answer_if(limit_error); limit_error = false; return'],
  ['QUERY MIN LEVEL', 0xa2, 'clears the limit error', 'limit_error = false'],
  ['QUERY FADE', 0xa5, 'stops a fade', 'level_jump_to(MASK)'],
  ['QUERY PHYSICAL MIN LEVEL', 0x9a, 'goes to that level', 'level_jump_to(PHYSICAL_MIN_LEVEL)'],
  ['QUERY RESET STATE', 0x95, 'leaves groups 0 to 7', 'settings.groups[0] = 0'],
  ['QUERY MISSING SHORT ADDRESS', 0x96, 'ends the initialisation', 'commissioning_execute(TERMINATE, 0)'],
];
const queriesThatChangeState = SIDE_EFFECTS.map(([query, code, effect, act]): Fault => ({
  name: `${query} ${effect}`,
  site: 'frame',
  when: command(code),
  act,
}));

export function faultsOverTime(sources: Map<string, string>): Mutant[] {
  return [...oneInN, ...atRandom, ...firstAfterPowerOn, ...crashesAndHangs, ...queriesThatChangeState].map(
    ({ name, site, when, act }) => {
      const [file, anchor] = SITES[site];
      const source = sources.get(file) ?? '';
      if (source.split(anchor).length !== 2)
        throw new Error(`${file} no longer has one place for "${name}".`);
      const fault = `{ static uint16_t count; if (${when}) { ${MARK}; ${act}; } }\n`;
      return { name, file, source: source.replace(anchor, () => fault + anchor) };
    },
  );
}
