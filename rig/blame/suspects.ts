import { changesAddress, dataOf, frames, isSpecial } from '../../drivers/dali/frames.ts';
import type { LogEntry } from '../../reports/record.ts';
import { frameIn } from '../recording/log-entry.ts';
import type { Result } from '../recording/outcome.ts';
import type { GearUnderTest } from '../runner/gear-under-test.ts';
import type { Observation } from './trial.ts';

/** Any test may lean on a few rules without saying so. These are the built-in tests of those rules. */

export const ADDRESS_RULES = { 'a power cycle': 'persist-address', RESET: 'reset-keeps-address' };
export type Upset = keyof typeof ADDRESS_RULES;
const DTR_RULE = 'dtr-holds';

/** Whether the test ended at QUERY DTR, or the last value that was loaded and at once asked for came back as another. */
function misreadsDtr(log: LogEntry[], address: number): boolean {
  const own = log.filter(({ probe }) => !probe);
  const sent = own.map((entry) => frameIn(entry) ?? 0);
  const query = frames.query(address, 'dtr');
  const index = sent.findLastIndex((frame, at) => isSpecial(frame, 'setDtr') && sent[at + 1] === query);
  return sent.at(-1) === query || (index >= 0 && own[index + 1].answer !== dataOf(sent[index]));
}

/** The tests whose defect would explain what this one met. Gear that is not at its address also passes by silence. */
export function suspectsIn(
  { outcome, cause, symptom, events, log = [], otherAttempts = [] }: Result,
  { hasLeftAddress, unit }: GearUnderTest,
  seen: Observation | undefined,
): string[] {
  if (events || (outcome === 'error' && cause !== 'bench') || outcome === 'not-run') return [];
  const hasFailed = outcome === 'failed';
  // The test that finds an intermittent defect shows it better than a short one.
  const isSteady = hasFailed && !seen?.fault && otherAttempts.every((each) => each.symptom === symptom);
  const lostAddress =
    hasLeftAddress && (hasFailed || !log.some((entry) => changesAddress(frameIn(entry) ?? 0)));
  return [
    lostAddress && log.some(({ action }) => action === 'power-on') && ADDRESS_RULES['a power cycle'],
    lostAddress && log.some(({ command }) => command === 'RESET') && ADDRESS_RULES.RESET,
    isSteady && misreadsDtr(log, unit.address) && DTR_RULE,
  ].filter((id) => id !== false);
}
