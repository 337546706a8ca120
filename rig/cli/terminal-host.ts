import { BenchFault } from '../../common/errors.ts';
import type { Operator } from '../../drivers/instruments/operator.ts';
import { lock } from '../bench/lock.ts';
import { NOBODY } from '../bench/parts.ts';
import type { Host } from '../job/use-bench.ts';
import type { Session } from './session.ts';

const PATIENCE_MINUTES = 15;

export function hasPerson(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY && !process.env.CI;
}

/** Asks on the terminal, where there is one and this is not a CI job. */
function terminalOperator({ terminal, progress, interrupt }: Session): Operator {
  if (!hasPerson()) return NOBODY;
  const ask: Operator['ask'] = async (message, complaintAbout) => {
    const { isCancel, text } = await import('@clack/prompts');
    terminal.clear();
    progress.signal.throwIfAborted();
    const patience = AbortSignal.timeout(PATIENCE_MINUTES * 60_000);
    const signal = AbortSignal.any([progress.signal, patience]);
    const answer = await text({
      message,
      output: process.stderr,
      signal,
      validate: (value) => complaintAbout(value ?? ''),
    });
    if (!isCancel(answer)) return answer;
    if (patience.aborted)
      throw new BenchFault(`Nobody answered within ${PATIENCE_MINUTES} minutes: "${message}"`);
    // At a prompt, Ctrl-C is a key and not a signal.
    interrupt();
    throw progress.signal.reason;
  };
  return {
    present: true,
    ask,
    instruct: async (instruction) => void (await ask(`${instruction} Then press Enter.`, () => undefined)),
  };
}

export function hostOf(session: Session): Host {
  const { terminal, progress, lastResorts } = session;
  return {
    progress,
    lastResorts,
    operator: terminalOperator(session),
    say: (text) => terminal.say(text),
    lock: (ports, waitSeconds) => lock(ports, waitSeconds, progress),
  };
}
