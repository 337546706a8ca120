import { interfaceOn } from '../drivers/interfaces/open-interface.ts';
import type { Cancel, Clock, SerialLine } from '../drivers/seam.ts';
import { Bench } from '../rig/bench/bench.ts';
import type { BenchParts } from '../rig/bench/parts.ts';
import { UnitStore } from '../rig/bench/unit-store.ts';
import type { Twin } from '../sim/twin.ts';

/**
 * Runs a command on a twin and stops it dead after `afterMs` of bench time, as SIGKILL would: from then on it is never
 * woken, and hears nothing. Returns the bench that the next command would open, which shares only the state folder.
 */
export async function killedAfter(
  twin: Twin,
  parts: BenchParts,
  stateDir: string,
  afterMs: number,
  command: (bench: Bench) => Promise<unknown>,
): Promise<Bench> {
  let isDead = false;
  const whileAlive =
    <Args extends unknown[]>(callback: (...args: Args) => void) =>
    (...args: Args): void => {
      if (!isDead) callback(...args);
    };
  const { clock, hostPort: serial } = twin;
  const mortalLine = Object.assign(Object.create(serial) as SerialLine, {
    write: (bytes: Uint8Array) => (isDead ? new Promise(() => undefined) : serial.write(bytes)),
    listen: (listener: (bytes: Uint8Array) => void): Cancel => serial.listen(whileAlive(listener)),
  });
  const open = (line: SerialLine, ownClock: Clock): Promise<Bench> =>
    Bench.start({
      ...parts,
      store: new UnitStore(stateDir, stateDir),
      clock: ownClock,
      ...(twin.interface ? interfaceOn(twin.interface, line, ownClock) : { serial: line }),
    });
  const bench = await open(mortalLine, {
    now: () => clock.now(),
    after: (ms, callback) => clock.after(ms, whileAlive(callback)),
  });
  await new Promise<unknown>((resolve, reject) => {
    void command(bench)
      .then(resolve, reject)
      .finally(clock.after(afterMs, () => resolve(undefined)));
  });
  isDead = true;
  // No command starts sooner.
  await new Promise<void>((resolve) => clock.after(300, resolve));
  return open(serial, clock);
}
