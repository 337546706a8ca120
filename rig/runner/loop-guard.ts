import { TimedOut } from './lease.ts';

/**
 * While a loop holds the thread, no timer fires and no signal is heard, so only the loop itself can end it. Each loop in
 * a user's script is therefore made to call the guard, which throws once Node's event loop has been kept waiting too long.
 */

export const LOOP_GUARD = '__daliRigLoopGuard';

/** Short enough that the reports are written between a CI system's SIGINT and its SIGKILL. */
const DEFAULT_LIMIT_MS = 5000;
const LONGEST_LIMIT_MS = 60_000;
/** A longer gap between two turns is a blocking call or a stalled host, and no proof of an endless loop. */
const LONGEST_TURN_MS = 100;

let watch: { limitMs: number; onStuck?: (error: Error) => void } = { limitMs: DEFAULT_LIMIT_MS };
let lastTurnAt: number | undefined;
let heldMs = 0;

function guard(): void {
  const now = performance.now();
  if (lastTurnAt === undefined) setImmediate(() => ([lastTurnAt, heldMs] = [undefined, 0]));
  heldMs += Math.min(now - (lastTurnAt ?? now), LONGEST_TURN_MS);
  lastTurnAt = now;
  if (heldMs <= watch.limitMs) return;
  const error = new TimedOut(
    `A loop ran for ${watch.limitMs / 1000} s without waiting for anything. To let bench time pass, await bench.wait(ms).`,
  );
  watch.onStuck?.(error);
  throw error;
}

export function installLoopGuard(): void {
  Object.defineProperty(globalThis, LOOP_GUARD, { value: guard, configurable: true });
}

/** For one test, until the returned function is called. `onStuck` hears of it even if the test catches the error. */
export function watchLoops(timeoutSeconds: number | undefined, onStuck: (error: Error) => void): () => void {
  const limitMs =
    timeoutSeconds === undefined ? DEFAULT_LIMIT_MS : Math.min(timeoutSeconds * 1000, LONGEST_LIMIT_MS);
  watch = { limitMs, onStuck };
  return () => (watch = { limitMs: DEFAULT_LIMIT_MS });
}
