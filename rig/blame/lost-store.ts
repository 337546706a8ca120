import { LED, VALUE_QUERIES, YES_NO_QUERIES } from '../../drivers/dali/commands.ts';
import { type Frame, mayBeAnswered, opcodeIn, storesCausedBy } from '../../drivers/dali/frames.ts';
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

/**
 * Whether a store that the gear lost would explain a failure. One that was read back before the test went on does not,
 * and so neither do the set-up's, which are gone from the log by then.
 */
export function mayBeLostStore({ stores, anomaly, attempt }: Trial): boolean {
  if (stores === 0 || anomaly?.frame !== undefined || anomaly?.kind === 'silence') return false;
  let state: 'none' | 'stored' | 'read' | 'went on' = 'none';
  for (const entry of attempt.log.filter(({ probe, copies }) => !probe && copies !== 1)) {
    const frame = frameIn(entry);
    // An entry with no frame is a switch, and a store may show as lost only after a power cycle.
    if (frame === undefined || storesCausedBy(frame, entry.copies === 2 ? LED : undefined) > 0)
      state = 'stored';
    else if (state !== 'none' && readsStoredValue(frame)) state = 'read';
    else if (state === 'read' && !mayBeAnswered(frame)) state = 'went on';
  }
  return state === 'stored' || state === 'read';
}
