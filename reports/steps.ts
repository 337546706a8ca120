import { actionAsStep } from './actions.ts';
import type { LogEntry } from './record.ts';

/** A log as a reader tells it: what was done, and what the gear then answered. */

export interface Step {
  entry: LogEntry;
  /** For a command that takes the DTR: what that held. */
  dtr?: number;
  times: number;
}

export interface Reading {
  asked: LogEntry;
  after?: Step;
}

/** A command without whom it was for, or what the bench did. */
export function nameOf({ command, operand, action = '', detail, text }: LogEntry): string {
  if (command === undefined) return actionAsStep(action, detail) ?? text;
  return operand === undefined ? command : `${command} ${operand}`;
}

export function stepsIn(log: LogEntry[]): { steps: Step[]; readings: Reading[] } {
  const [steps, readings]: [Step[], Reading[]] = [[], []];
  let held: number | undefined;
  for (const entry of log.filter(({ probe, command }) => !probe && command !== 'ENABLE DEVICE TYPE')) {
    if (entry.command === 'SET DTR') held = entry.operand;
    if (entry.answer !== undefined && (entry.answer !== null || entry.isQuery)) {
      readings.push({ asked: entry, after: steps.at(-1) });
      continue;
    }
    const dtr = entry.takesDtr ? held : undefined;
    // The load is told as part of the command that takes it, and a repeat is told once.
    if (dtr !== undefined && steps.at(-1)?.entry.command === 'SET DTR') steps.pop();
    const last = steps.at(-1);
    if (
      last &&
      nameOf(last.entry) === nameOf(entry) &&
      last.dtr === dtr &&
      last.entry.copies === entry.copies
    )
      last.times++;
    else steps.push({ entry, dtr, times: 1 });
  }
  return { steps, readings };
}

/** One more than the last tells most tests' starting point too. */
const STEPS_TOLD = 2;

/** As in "after LEVEL 0 and then STEP UP". Undefined if nothing was done. */
export function afterSteps(steps: Step[]): string | undefined {
  const told = steps
    .slice(-STEPS_TOLD)
    .map(({ entry, dtr, times }) =>
      [
        entry.copies === 1 && 'a lone',
        nameOf(entry),
        dtr !== undefined && `with ${dtr} in the DTR`,
        times > 1 && `(${times} times)`,
      ]
        .filter(Boolean)
        .join(' '),
    );
  return told.length > 0 ? `after ${told.join(' and then ')}` : undefined;
}
