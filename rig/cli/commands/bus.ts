import type { Argv } from 'yargs';
import { EXIT_STATUS, InputError } from '../../../common/errors.ts';
import { columns, counted, duration, hex, rounded } from '../../../common/format.ts';
import { MASK } from '../../../drivers/dali/commands.ts';
import { EDITION_NAMES } from '../../../drivers/dali/editions.ts';
import { joinBytes } from '../../../drivers/dali/names.ts';
import { STORED_NAMES, VARIABLES } from '../../../drivers/dali/variables.ts';
import { describeAnswer, describeEntry } from '../../../reports/details.ts';
import type { LogEntry } from '../../../reports/record.ts';
import { builtInBench } from '../../bench/open.ts';
import { imageAt } from '../../bench/parts.ts';
import { FAULTS } from '../../blame/blame.ts';
import { addressBus } from '../../gear/address-bus.ts';
import { type FoundGear, scanBus } from '../../gear/scan-bus.ts';
import { parseStep, runScript } from '../../gear/send-script.ts';
import { prepareUnit } from '../../job/prepare-unit.ts';
import type { BenchSetup } from '../../job/use-bench.ts';
import { logEntryOf } from '../../recording/log-entry.ts';
import {
  type ArgumentsOf,
  type BenchArguments,
  benchOptions,
  DEFAULT_UNIT,
  flag,
  pathOption,
  unitOption,
  type Valued,
} from '../options.ts';
import { command, type Session } from '../session.ts';
import { withBench } from '../with-bench.ts';

/** A replay names its own bench, so these may come twice. The first counts, which lets the user name another. */
const firstOf = <Value>(option: Valued<Value>): Valued<Value> => ({
  ...option,
  coerce: (value: string | string[]): Value => option.coerce([value].flat()[0]),
});

const replayOptions = {
  bench: firstOf(benchOptions.bench),
  seed: firstOf(benchOptions.seed),
  unit: firstOf(unitOption.unit),
  image: firstOf(pathOption('image', 'Put this image on the unit of the twin first, as "run" does')),
  'master-image': firstOf(pathOption('master-image', 'The same for the master')),
};

export const sendCommand = command(
  (parser: Argv) =>
    parser
      .positional('frames', {
        type: 'string',
        array: true,
        demandOption: true,
        describe:
          'FF90, or [ADDRESS:]NAME[=VALUE]; also 620ms, power-cycle, lamp-out, lamp-in, bus-short=600ms, slave-port, and once:, twice: or listen: before a frame',
      })
      .options({
        ...benchOptions,
        ...replayOptions,
        prepare: flag(
          'Flash, trim and address the unit first, as "run" does. On hardware it is only addressed',
        ),
        check: {
          ...flag(
            'Prove the link with a query before the frames, and after a last silence. Turn off with --no-check',
          ),
          default: true,
        },
      })
      .example('$0 send FEE6 07A0', 'All lamps to E6, then ask gear 3 for its level')
      .example('$0 send set-dtr=100 0:store-max-level 0:query-max-level', 'By name')
      .example('$0 send g2:go-to-scene=5 1s 0:query-actual-level', 'With a pause'),
  send,
);

async function send(
  session: Session,
  args: BenchArguments &
    ArgumentsOf<typeof replayOptions> & { frames: string[]; check: boolean; prepare?: boolean },
): Promise<number> {
  const { terminal, progress } = session;
  const steps = joinBytes(args.frames).map(parseStep);
  const name = args.unit ?? DEFAULT_UNIT;
  const [image, masterImage] = [args.image, args.masterImage].map((path) =>
    path === undefined ? undefined : imageAt(path),
  );
  if (image && name === 'master')
    throw new InputError('--image is for slaves. Give the master’s with --master-image.');
  const prepares = (image ?? masterImage) !== undefined || args.prepare;
  const entries: LogEntry[] = [];
  let hasFailed = false as boolean;
  const setup: Partial<BenchSetup> = {
    builtIn: builtInBench('blank', prepares ? [name, ...(masterImage ? ['master'] : [])] : []),
    // A pair that a faulty link brings too early resets a healthy master.
    onEvent: ({ unit, kind }) => (hasFailed ||= unit !== 'master' && FAULTS.includes(kind)),
  };
  await withBench(session, args, setup, async ({ bench }) => {
    if (prepares) await prepareUnit(bench, bench.unit(name), { image, masterImage, progress });
    const hung = await runScript(bench, steps, {
      unit: () => bench.unit(name),
      check: args.check,
      signal: progress.signal,
      onExchange: (exchange) => {
        const entry = logEntryOf(exchange, 0, {});
        entries.push(entry);
        if (!terminal.json)
          terminal.print(
            `${hex(exchange.frame, 4)}  ${describeEntry(entry).padEnd(44)}  ${describeAnswer(entry)}`.trimEnd(),
          );
      },
    });
    if (!hung) return;
    hasFailed = true;
    terminal.say(
      `${hung.name} has stopped answering. The twin shows that ${bench.debugger?.whereabouts(hung.name)?.text}.`,
    );
  });
  terminal.result(
    entries.map(({ frame, answer, answerMs, text }) => ({
      frame,
      answer: answer ?? null,
      answerMs,
      meaning: text,
    })),
  );
  return hasFailed ? EXIT_STATUS.DeviceFailure : 0;
}

function rowOf(gear: FoundGear): string[] {
  const values = [
    gear.level,
    gear.minLevel,
    gear.maxLevel,
    gear.powerOnLevel,
    gear.systemFailureLevel,
    gear.fadeTime,
    gear.fadeRate,
    gear.version,
    gear.deviceType,
  ];
  const scenes = gear.scenes?.flatMap((level, scene) => (level === MASK ? [] : `${scene}=${level}`));
  return [
    String(gear.address),
    ...values.map((value) => String(value ?? '?')),
    ...[gear.groups, scenes].map((list) => (list ? list.join(' ') || '-' : '?')),
  ];
}

/** Only gear of a later edition has a memory bank to tell of itself. */
function identitiesOf(gear: FoundGear[]): string[] {
  const rows = gear
    .filter(({ edition }) => edition)
    .map((each) =>
      [
        each.address,
        EDITION_NAMES[each.edition ?? 0],
        each.deviceTypes?.join(' ') || '-',
        each.gtin,
        each.serialNumber,
        each.firmwareVersion,
        each.hardwareVersion,
        STORED_NAMES.flatMap((name) =>
          VARIABLES[name].since > 0 && name in each ? `${name}=${String(each[name] ?? '?')}` : [],
        ).join(' '),
      ].map((cell) => String(cell ?? '?')),
    );
  return rows.length > 0
    ? [
        '',
        columns([
          ['address', 'edition', 'types', 'GTIN', 'serial number', 'firmware', 'hardware', 'later settings'],
          ...rows,
        ]),
      ]
    : [];
}

export const scanCommand = command(
  (parser: Argv) =>
    parser.options(benchOptions).example('$0 scan --bench bench.yaml --json', 'With all 16 scenes of each'),
  scan,
);

async function scan(session: Session, args: BenchArguments): Promise<undefined> {
  const found = await withBench(session, args, { use: 'reads' }, ({ bench }) =>
    scanBus(bench, session.progress),
  );
  const headings = [
    'address',
    'level',
    'min',
    'max',
    'power-on',
    'failure',
    'fade time',
    'fade rate',
    'version',
    'type',
    'groups',
    'scenes',
  ];
  const lines = [
    found.gear.length > 0 ? columns([headings, ...found.gear.map(rowOf)]) : 'No gear has a short address.',
    ...identitiesOf(found.gear),
    ...found.gear
      .filter(({ shared }) => shared)
      .map(({ address }) => `More than one gear has address ${address}. Run "dali-rig address".`),
    ...(args.bench !== undefined && found.silent.length > 0
      ? [
          `Nothing answers at ${found.silent.join(', ')}, where the bench file has gear. It is absent, or several share the address and their answers collide. "dali-rig address" parts those.`,
        ]
      : []),
    ...(found.unaddressed ? ['Some gear has no short address. Run "dali-rig address".'] : []),
  ];
  session.terminal.result(found, lines.join('\n'));
}

export const addressCommand = command(
  (parser: Argv) =>
    parser
      .options({ ...benchOptions, all: flag('Address all gear afresh, from 0') })
      .example('$0 address --bench bench.yaml', 'Gear that has an address of its own keeps it'),
  address,
);

async function address(session: Session, args: BenchArguments & { all?: boolean }): Promise<undefined> {
  const result = await withBench(session, args, {}, async ({ bench }) => {
    const startedAt = bench.clock.now();
    return {
      ...(await addressBus(bench, args.all ?? false, session.progress)),
      benchSeconds: rounded((bench.clock.now() - startedAt) / 1000),
    };
  });
  const { assigned, kept, benchSeconds } = result;
  const given =
    assigned.length > 0
      ? `Gave ${counted(assigned.length, 'address', 'addresses')} in ${duration(benchSeconds)}: ${assigned.join(', ')}.`
      : 'No gear needed an address.';
  session.terminal.result(result, given + (kept.length > 0 ? ` Kept: ${kept.join(', ')}.` : ''));
}
