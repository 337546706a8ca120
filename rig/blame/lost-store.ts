import { VALUE_QUERIES, YES_NO_QUERIES } from '../../drivers/dali/commands.ts';
import {
  type Frame,
  changesAddress,
  mayBeAnswered,
  opcodeIn,
  storesCausedBy,
  targetOf,
} from '../../drivers/dali/frames.ts';
import type { LogEntry } from '../../reports/record.ts';
import { frameIn } from '../recording/log-entry.ts';
import type { Trial } from './trial.ts';

function readsStoredValue(frame: Frame): boolean {
  const opcode = opcodeIn(frame) ?? 0;
  const { resetState, missingShortAddress } = YES_NO_QUERIES;
  return (
    opcode >= VALUE_QUERIES.maxLevel ||
    opcode === VALUE_QUERIES.operatingMode ||
    opcode === resetState ||
    opcode === missingShortAddress
  );
}

/** Gear answers these at its own address whatever it has stored, until that address is changed. */
function endsInLostAnswer(log: LogEntry[], address: number | undefined): boolean {
  const alwaysAnswered = [YES_NO_QUERIES.ballast, VALUE_QUERIES.status, VALUE_QUERIES.actualLevel];
  // The last may be the same query again.
  const isLost = log.slice(-2).some((entry) => {
    const frame = frameIn(entry) ?? 0;
    return (
      entry.answer === null &&
      targetOf(frame) === address &&
      alwaysAnswered.some((each) => each === opcodeIn(frame))
    );
  });
  return isLost && !log.some((entry) => changesAddress(frameIn(entry) ?? 0));
}

/** Of what is not a frame, only these cannot restart the gear or carry a store. */
const HARMLESS_ACTIONS = ['lamp-out', 'lamp-in', 'demo'];

/**
 * Whether a store that the gear lost would explain a failure. One that was read back before the test went on does not,
 * and so neither do the set-up's, which are gone from the log by then.
 */
export function mayBeLostStore({ stores, anomaly, log: whole }: Trial, address?: number): boolean {
  if (stores === 0 || anomaly?.frame !== undefined || anomaly?.kind === 'silence') return false;
  const log = whole.filter(({ probe }) => !probe);
  if (endsInLostAnswer(log, address)) return false;
  let state: 'none' | 'stored' | 'read' | 'went on' = 'none';
  for (const entry of log.filter(({ copies }) => copies !== 1)) {
    const frame = frameIn(entry);
    // A store may show as lost only after a restart.
    const mayStore =
      frame === undefined
        ? !HARMLESS_ACTIONS.includes(entry.action ?? '')
        : storesCausedBy(frame, entry.deviceType) > 0;
    if (mayStore) state = 'stored';
    else if (state !== 'none' && frame !== undefined && readsStoredValue(frame)) state = 'read';
    else if (state === 'read' && (frame === undefined || !mayBeAnswered(frame))) state = 'went on';
  }
  return state === 'stored' || state === 'read';
}
