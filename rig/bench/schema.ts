import { z } from 'zod';
import { CURLY_QUOTES, keys } from '../../common/documents.ts';
import { numberIn } from '../../common/spelling.ts';
import { SCPI_DIALECTS, type ScpiModel } from '../../drivers/instruments/meters.ts';
import { INTERFACES } from '../../drivers/interfaces/open-interface.ts';
import { remoteEndpointOf } from '../../drivers/lines/open-line.ts';
import { parseEndpoint } from '../../drivers/lines/tcp.ts';
import { FAULT_KINDS } from '../../sim/faults.ts';

/** The bench file. `npm run generate` writes bench.schema.json from this, descriptions included. */

const text = z.string().min(1);
/** A path, port or host, which would otherwise only fail to be found. */
const place = text
  .refine((name) => !CURLY_QUOTES.pattern.test(name), { error: CURLY_QUOTES.complaint, abort: true })
  .refine((name) => !/[\p{Cc}\u2028\u2029]/u.test(name), {
    error:
      'has a control character: in double quotes a backslash makes one, as in "\\n". Use single quotes, or forward slashes.',
    abort: true,
  });
const milliseconds = (most: number): z.ZodNumber => z.number().min(0).max(most);
const shortAddress = z.int().min(0).max(63).describe('The short address.');
const argv = z
  // Whatever an argument looks like to an editor, it is read as the text that was typed.
  .array(z.string().meta({ type: ['string', 'number', 'boolean'] }))
  .min(1)
  .superRefine((words, context) => {
    for (const { message } of words
      .slice(0, 1)
      .flatMap((program) => place.safeParse(program).error?.issues ?? []))
      context.addIssue({ code: 'custom', path: [0], message });
  })
  .describe('A program and its arguments. No shell is used.');
const timeoutSeconds = z
  .number()
  .positive()
  .max(3600)
  .optional()
  .describe('How long the command may take. Default 30.');

const portName = place
  .refine(
    (name) => !name.includes('://') || remoteEndpointOf(name),
    'must be a device, a COM port or rfc2217://host:port.',
  )
  .describe('A device such as /dev/ttyUSB0 or COM3, or rfc2217://host:port.');
const hostAndPort = place.refine((name) => parseEndpoint(name, 1), 'must be a host, or host:port.');

const linkKeys = {
  latencyMs: milliseconds(1000)
    .optional()
    .describe('The longest that the adapter holds a received byte back.'),
  jitterMs: milliseconds(100).optional().describe('The most by which the delay of a write varies.'),
  break: z
    .boolean()
    .optional()
    .describe('False for an adapter whose break does not work. A slow 00 is sent instead.'),
};
const port = z.union([portName, keys({ port: portName, ...linkKeys })]);

const exactlyOneOf = (...names: string[]): [(value: object) => boolean, string] => [
  (value) => names.filter((name) => name in value).length === 1,
  `needs exactly one of ${names.join(', ')}.`,
];
const operator = z.literal('operator').describe('Ask the person at the bench.');

const wiredSwitch = keys({
  lcus: portName.optional().describe('The port of an LCUS relay board.'),
  numato: portName.optional().describe('The port of a Numato relay board.'),
  channel: z.int().min(0).max(255).optional().describe('The relay: from 1 on LCUS, from 0 on Numato.'),
  dtr: portName.optional().describe('The port whose DTR switches: "serial", "monitor" or another port.'),
  rts: portName.optional().describe('The port whose RTS switches: "serial", "monitor" or another port.'),
  on: argv.optional(),
  off: argv.optional(),
  timeoutSeconds,
  invert: z.boolean().optional().describe('Swaps on and off, as for a normally closed contact.'),
})
  .refine(...exactlyOneOf('lcus', 'numato', 'dtr', 'rts', 'on'))
  .refine(({ on, off }) => !on === !off, 'needs both an "on" and an "off" command.')
  .refine(
    ({ lcus, numato, channel }) => (channel !== undefined) === Boolean(lcus ?? numato),
    'needs a channel if, and only if, it is on a relay board.',
  )
  .refine(({ lcus, channel }) => !lcus || channel !== 0, 'is on an LCUS board, whose channels count from 1.');
const aSwitch = (meaning: string) => z.union([operator, wiredSwitch]).optional().describe(meaning);

const meter = z.union([
  z.enum(['uart', 'operator']),
  keys({
    scpi: hostAndPort.optional().describe('The instrument, as host or host:port.'),
    model: z.enum(Object.keys(SCPI_DIALECTS) as [ScpiModel]).optional(),
    channel: z.int().min(1).max(8).optional().describe('Default 1.'),
    command: argv.optional(),
    timeoutSeconds,
  })
    .refine(...exactlyOneOf('scpi', 'command'))
    .refine(({ scpi, model }) => !scpi || model, `needs a model: ${Object.keys(SCPI_DIALECTS).join(', ')}.`),
]);

const unitKeys = {
  image: place
    .optional()
    .describe('The image that belongs on this unit. "run" flashes it, and its key is tried.'),
  part: z.enum(['kx8', 'kx2']).optional().describe('Default kx8.'),
  monitorCable: aSwitch('On: the monitor cable is on this unit and its DIP switch is OFF.'),
};
export const IMAGE_PLACEHOLDER = '{image}';

const gearKeys = {
  edition: z
    .literal([0, 1, 2])
    .optional()
    .describe('The edition to judge by, whatever the gear reports. 2 is DALI-2.'),
  busPowered: z
    .boolean()
    .optional()
    .describe('The gear draws its power from the bus, so a bus short restarts it.'),
  startMs: milliseconds(60_000)
    .optional()
    .describe('How much later than usual it is ready after power-on. Default 0, or 1200 if bus-powered.'),
  savesWithinMs: milliseconds(30_000)
    .optional()
    .describe(
      'How long after a change gear of edition 0 or 1 has saved it. Default 0. DALI-2 gear always gets 30 s.',
    ),
  sensesLamp: z
    .boolean()
    .optional()
    .describe(
      'False for gear that cannot tell when its lamp is out. The tests that remove the lamp are then skipped.',
    ),
};

const slave = keys({
  address: shortAddress.optional().describe('The short address. The default is its place in the list.'),
  ...unitKeys,
  ...gearKeys,
  serialCable: aSwitch("On: the serial cable is on this slave's JP1, in place of the master's JP4."),
  flash: argv
    .refine(
      (words) => words.some((word) => word.includes(IMAGE_PLACEHOLDER)),
      `must have '${IMAGE_PLACEHOLDER}', in quotes, where the image's path goes.`,
    )
    .optional()
    .describe(
      `The command that programs gear which is not a KX8, with ${IMAGE_PLACEHOLDER} for the image's path.`,
    ),
  timeoutSeconds: timeoutSeconds.describe('How long the flash command may take. Default 300.'),
  lampOut: aSwitch('On: the lamp is disconnected.'),
  lightSensor: keys({ command: argv, timeoutSeconds })
    .optional()
    .describe('A command that prints a number proportional to the light.'),
});

function fromPercent(value: unknown): unknown {
  const percent = typeof value === 'string' && value.endsWith('%') ? numberIn(value.slice(0, -1)) : undefined;
  return percent === undefined ? value : percent / 100;
}

const twinUnitKeys = {
  image: place.nullable().optional().describe('Left out: the bundled firmware. Null: a blank part.'),
  clockError: z
    .preprocess(fromPercent, z.number().min(-0.5).max(0.5))
    .meta({ type: ['number', 'string'], pattern: '%$' })
    .optional()
    .describe('0.08 or 8% is 8 % fast. Left out: drawn from the seed, within 25 %.'),
  trimmed: z.boolean().optional().describe('Default true.'),
};
const fault = keys({
  kind: z.enum(FAULT_KINDS),
  atSeconds: z.number().min(0).optional(),
  forSeconds: z.number().positive().optional(),
  port: z.enum(['serial', 'monitor']).optional(),
  direction: z.enum(['to-board', 'to-host']).optional(),
  target: text
    .optional()
    .describe('A relay such as power or slave0.lampOut, or the unit with a dead flash cell.'),
  address: z.int().min(0xe000).max(0xffff).optional(),
});
const twinSlave = keys({
  ...twinUnitKeys,
  address: shortAddress.optional(),
  ...gearKeys,
  program: argv.optional().describe('Gear that is compiled for this machine, in place of an image.'),
  timeoutSeconds: timeoutSeconds.describe('How long a program may take over one line. Default 5.'),
  waitForDebugger: z
    .boolean()
    .optional()
    .describe('Holds each start of a program until a debugger is attached.'),
}).superRefine((slave, context) => {
  const foreign = slave.program ? Object.keys(twinUnitKeys) : ['timeoutSeconds', 'waitForDebugger'];
  const message = slave.program
    ? 'is for a KX8, and this slave is a program.'
    : 'is for a slave that has a "program".';
  for (const key of foreign) if (key in slave) context.addIssue({ code: 'custom', path: [key], message });
});
const twin = keys({
  seed: z.int().min(0).optional().describe('The same seed gives the same run. Default 1.'),
  master: keys(twinUnitKeys).nullish(),
  slaves: z.array(twinSlave).max(64).optional().describe('Default: four, at addresses 0-3.'),
  interface: z.enum(INTERFACES).optional().describe('A model of this interface, in place of the master.'),
  adapter: keys({ ...linkKeys, framingErrors: z.enum(['pass', 'drop']).optional() }).optional(),
  busSkewUs: z
    .number()
    .min(0)
    .max(200)
    .optional()
    .describe('How much the bus lengthens each low. A real one adds about 25. Default 0.'),
  faults: z.array(fault).max(1000).optional(),
});

const PHYSICAL_KEYS = [
  'serial',
  'monitor',
  'daliserver',
  ...INTERFACES,
  'power',
  'busShort',
  'meter',
  'master',
  'slaves',
  'stateDir',
  'simulated',
] as const;

export const benchSchema = keys({
  $schema: text.optional(),
  name: text.optional().describe('What reports call this bench.'),
  twin: twin.nullish().describe('A software twin, in place of hardware.'),
  serial: port.optional().describe('The master\'s "Serial" port.'),
  monitor: port.optional().describe('The master\'s "Monitor" port.'),
  daliserver: hostAndPort.optional().describe('A daliserver, in place of the master.'),
  luba: z
    .union([
      portName,
      keys({
        port: portName,
        ...linkKeys,
        busSupply: z.boolean().optional().describe('Turns its own bus supply on or off.'),
      }),
    ])
    .optional()
    .describe('The port of a Lunatone LUBA interface, in place of the master.'),
  lpc1114: port.optional().describe('The port of an LPC1114 adapter, in place of the master.'),
  power: aSwitch('On: the board has its 12 V.'),
  powerOffMs: milliseconds(60_000)
    .optional()
    .describe('How long the supply takes to drain. Default 1000, or 5000 with bus-powered gear.'),
  powerOnMs: milliseconds(60_000).optional().describe('How long the supply takes to come up. Default 250.'),
  busShort: aSwitch('On: the two DALI wires are joined.'),
  meter: meter.optional().describe('What measures the trim frequency. Default uart.'),
  master: keys(unitKeys).optional(),
  slaves: z.array(slave).min(1).max(64).optional().describe('Default: four, at addresses 0-3.'),
  stateDir: place.optional().describe('Where keys, backups and unfinished flashes are kept.'),
  simulated: z
    .boolean()
    .optional()
    .describe('True when these ports lead to "sim serve", so that reports say so.'),
}).superRefine((bench, context) => {
  const complain = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  if (bench.twin !== undefined) {
    for (const key of PHYSICAL_KEYS)
      if (key in bench)
        complain([key], 'is for hardware, and this file describes a twin. Remove one or the other.');
  } else {
    const [link, second] = (['serial', 'daliserver', ...INTERFACES] as const).filter((key) => bench[key]);
    if (second) complain([], `has both ${link} and ${second}. Keep one.`);
    if (!link) complain([], `needs one of serial, daliserver, ${INTERFACES.join(', ')} or twin.`);
  }
  const addresses = bench.slaves?.map(({ address }, index) => address ?? index) ?? [];
  addresses.forEach((address, index) => {
    if (addresses.indexOf(address) < index)
      complain(
        ['slaves', index],
        `has short address ${address}, as slave${addresses.indexOf(address)} does.`,
      );
  });
  const [serial, monitor] = [bench.serial, bench.monitor].map((each) =>
    typeof each === 'object' ? each.port : each,
  );
  if (monitor && monitor === serial)
    complain(['monitor'], 'is the same port as serial. Each connector needs its own.');
});

export type BenchFile = z.output<typeof benchSchema>;
export type TwinSection = NonNullable<BenchFile['twin']>;
export type TwinSlaveSection = z.output<typeof twinSlave>;
export type PortSection = NonNullable<BenchFile['serial']>;
export type SwitchSection = NonNullable<BenchFile['power']>;
