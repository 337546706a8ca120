import { hex } from '../../common/format.ts';
import { type Command, MASK, NUMBERED_COMMANDS, NUMBERED_QUERIES } from '../../drivers/dali/commands.ts';
import { deviceTypeWith } from '../../drivers/dali/device-types.ts';
import {
  encodeAddress,
  type Frame,
  frames,
  isSpecial,
  opcodeIn,
  randomByteAskedBy,
  storesCausedBy,
} from '../../drivers/dali/frames.ts';
import { ARRIVAL_MS } from '../../drivers/dali/model/motion.ts';
import { savesLate } from '../../drivers/dali/profile.ts';
import { type GearSettings, inTurn, namesIn } from '../../drivers/dali/settings.ts';
import { type StoredName, VARIABLES } from '../../drivers/dali/variables.ts';
import { SAVED_WITHIN_MS } from '../../drivers/journal/late-saves.ts';
import type { LogEntry } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import type { Observation } from '../blame/trial.ts';
import { DEFAULT_UNIT } from '../cli/options.ts';
import { frameIn } from '../recording/log-entry.ts';
import type { Result } from '../recording/outcome.ts';
import type { GearUnderTest } from '../runner/gear-under-test.ts';
import { pauseOf, scriptOf } from './script.ts';
import { upToWrongAnswer } from './wrong-answer.ts';

/** Makes the arguments for `send` that show a failure: the bench, the way to the test's starting state, and its log. */

/** Past this a command line is of no use to a person, and too long for some shells. */
const MOST_STEPS = 1000;

export interface Failure {
  result: Result;
  /** Left out where the test never began. */
  seen?: Omit<Observation, 'result'>;
  gear: Pick<GearUnderTest, 'unit' | 'profile'>;
  settings?: GearSettings;
}

function framesToStore(address: number, name: StoredName, value: number | number[]): Frame[] {
  const { list, switches, store } = VARIABLES[name];
  const send = (command = '', number?: number): Frame[] => {
    const type = deviceTypeWith(command);
    const frame = frames.command(address, command as Command, number);
    return type ? [frames.special('enableDeviceType', type.number), frame] : [frame];
  };
  if (!Array.isArray(value))
    return switches ? send(switches[value]) : [frames.special('setDtr', value), ...send(store)];
  return value.flatMap((each, scene) =>
    list === 'groups'
      ? send('addToGroup', each)
      : each === MASK
        ? []
        : [frames.special('setDtr', each), ...send('storeScene', scene)],
  );
}

/** The first answer to a query, unless a frame that may have changed it came before. */
function foundAtStart(
  log: LogEntry[],
  isAsked: (frame: Frame) => boolean,
  changes: (frame: Frame) => boolean,
): number | undefined {
  const first = log.find((entry) => {
    const frame = frameIn(entry);
    return frame === undefined ? false : isAsked(frame) || changes(frame) || entry.command === 'RESET';
  });
  return first?.answer ?? undefined;
}

/** Tests start with whatever scenes, DTRs and random address the last one left. Those that this one read are made again. */
function leftOver(log: LogEntry[], address: number): Frame[] {
  const scenes = Array.from({ length: 16 }, (_, scene) => {
    const changers = [NUMBERED_COMMANDS.storeScene + scene, NUMBERED_COMMANDS.removeFromScene + scene];
    const query = frames.opcode(address, NUMBERED_QUERIES.sceneLevel + scene);
    return (
      foundAtStart(
        log,
        (frame) => frame === query,
        (frame) => changers.includes(opcodeIn(frame) ?? 0),
      ) ?? MASK
    );
  });
  const random = foundAtStart(
    log,
    (frame) => randomByteAskedBy(frame) !== undefined,
    (frame) => isSpecial(frame, 'randomise'),
  );
  const draw = [
    frames.special('initialise', encodeAddress(address)),
    frames.special('randomise'),
    frames.special('terminate'),
  ];
  return [...framesToStore(address, 'scenes', scenes), ...((random ?? 0xff) === 0xff ? [] : draw)];
}

function loadsOfRegisters(log: LogEntry[], address: number): Frame[] {
  return (['dtr', 'dtr1', 'dtr2'] as const).flatMap((name) => {
    const load = VARIABLES[name].load as 'setDtr';
    // Other commands change the DTRs too, so only a reading before any of them tells.
    const changes = (frame: Frame): boolean =>
      isSpecial(frame, load) ||
      log.some(
        (entry) =>
          frameIn(entry) === frame &&
          ['STORE ACTUAL LEVEL IN DTR', 'READ MEMORY LOCATION'].includes(entry.command ?? ''),
      );
    const value = foundAtStart(log, (frame) => frame === frames.query(address, name), changes);
    return value === undefined ? [] : frames.special(load, value);
  });
}

function startOf(log: LogEntry[], { gear: { unit, profile }, settings = {} }: Failure): string[] {
  const { address } = unit;
  const words = (all: Frame[]): string[] => all.map((frame) => hex(frame, 4));
  const own = log.filter(({ probe }) => !probe);
  const port = log.find(({ frame }) => frame)?.direct ? ['slave-port'] : [];
  // RESET may leave the operating mode as it is.
  const mode = profile.settings.includes('operatingMode') ? framesToStore(address, 'operatingMode', 0) : [];
  const opening = [...port, ...words([frames.special('terminate'), ...mode])];
  const fullLight = frames.level(address, 254);
  // The level is still needed, for gear whose RESET leaves the power failure flag.
  if (own[0].command === 'RESET' && own[0].copies === 2 && namesIn(settings).length === 0)
    return [...opening, ...words([fullLight])];

  const stores = inTurn(namesIn(settings), {}, settings).flatMap((name) =>
    framesToStore(address, name, settings[name] ?? []),
  );
  const recall = stores.length > 0 ? [frames.command(address, 'recallMaxLevel')] : [];
  // After a store of the test's own, the log has the wait for it to be saved.
  const cut = own.findIndex(({ action, shortMs }) => action === 'power-off' || (unit.busPowered && shortMs));
  const isUnsaved =
    savesLate(profile) &&
    cut >= 0 &&
    !own.slice(0, cut).some((entry) => storesCausedBy(frameIn(entry) ?? 0, entry.deviceType) > 0);
  return [
    ...opening,
    ...words([
      frames.command(address, 'reset'),
      ...leftOver(own, address),
      ...stores,
      ...loadsOfRegisters(own, address),
    ]),
    ...words([...recall, fullLight]),
    ...pauseOf(isUnsaved ? SAVED_WITHIN_MS : ARRIVAL_MS),
  ];
}

/** The steps alone. Undefined where `send` cannot show the failure. */
export function stepsOf(failure: Failure): string[] | undefined {
  const { result, seen, gear, settings = {} } = failure;
  const isIntermittent = result.otherAttempts?.some(({ outcome }) => outcome === 'passed');
  if (result.outcome !== 'failed' || !seen || isIntermittent) return undefined;
  const log = upToWrongAnswer(result, seen, gear.unit.address);
  const last = log?.at(-1);
  // The next random address would be another.
  if (
    !log ||
    !last ||
    (randomByteAskedBy(frameIn(last) ?? 0) !== undefined && (last.answer ?? 0xff) !== 0xff)
  )
    return undefined;
  const script = scriptOf(
    log,
    namesIn(settings).some((name) => VARIABLES[name].slowsLevels),
  );
  return script && script.length <= MOST_STEPS ? [...startOf(log, failure), ...script] : undefined;
}

/** `rerun` is the case's command line, which names the bench and what `run` put on it. */
export function replayOf(failure: Failure, bench: Bench, rerun: string[] = []): string[] | undefined {
  const steps = stepsOf(failure);
  const { unit } = failure.gear;
  const flags = ['--bench', '--seed', '--image', '--master-image'].flatMap((flag) =>
    rerun.includes(flag) ? [flag, rerun[rerun.indexOf(flag) + 1]] : [],
  );
  const wasPrepared =
    (rerun[0] === 'run' && flags.includes('--bench') && !flags.includes('--image')) ||
    bench.journal.entries.lent.some(({ address }) => address === unit.address);
  const named = unit.name !== DEFAULT_UNIT && bench.slaves.includes(unit) ? ['--unit', unit.name] : [];
  return steps && [...flags, ...(wasPrepared ? ['--prepare'] : []), ...named, ...steps];
}
