import { interfaceOn } from '../drivers/interfaces/open-interface.ts';
import type { Cancel, Clock, SerialLine } from '../drivers/seam.ts';
import { sleep } from '../drivers/time.ts';
import { Bench } from '../rig/bench/bench.ts';
import type { openBench } from '../rig/bench/open.ts';
import type { BenchParts } from '../rig/bench/parts.ts';
import { UnitStore } from '../rig/bench/unit-store.ts';
import type { Message, Worker } from '../rig/supervisor/messages.ts';
import { serveSupervisor } from '../rig/worker/serve-supervisor.ts';
import type { Twin } from '../sim/twin.ts';

/**
 * A bench on a twin that outlasts it, as hardware does. Once killed it is never woken, and hears nothing, as after SIGKILL.
 * Such benches share only the twin and the state folder.
 */
export function mortalBench(
  twin: Twin,
  parts: BenchParts,
  stateDir: string,
): { open: () => Promise<Bench>; kill: () => void } {
  let isDead = false;
  const whileAlive =
    <Args extends unknown[]>(callback: (...args: Args) => void) =>
    (...args: Args): void => {
      if (!isDead) callback(...args);
    };
  const { hostPort: serial } = twin;
  const line = Object.assign(Object.create(serial) as SerialLine, {
    write: (bytes: Uint8Array) => (isDead ? new Promise(() => undefined) : serial.write(bytes)),
    listen: (listener: (bytes: Uint8Array) => void): Cancel => serial.listen(whileAlive(listener)),
  });
  const clock: Clock = {
    now: () => twin.clock.now(),
    after: (ms, callback) => twin.clock.after(ms, whileAlive(callback)),
  };
  const open = (): Promise<Bench> =>
    Bench.start({
      ...parts,
      store: new UnitStore(stateDir, stateDir),
      clock,
      ...(twin.interface ? interfaceOn(twin.interface, line, clock) : { serial: line }),
    });
  return { open, kill: () => (isDead = true) };
}

/** No process starts sooner. */
const RESTART_MS = 300;

/** Runs a command and kills it after `afterMs` of bench time. Returns the bench that the next command would open. */
export async function killedAfter(
  twin: Twin,
  parts: BenchParts,
  stateDir: string,
  afterMs: number,
  command: (bench: Bench) => Promise<unknown>,
): Promise<Bench> {
  const { open, kill } = mortalBench(twin, parts, stateDir);
  const bench = await open();
  await new Promise<unknown>((resolve, reject) => {
    void command(bench)
      .then(resolve, reject)
      .finally(twin.clock.after(afterMs, () => resolve(undefined)));
  });
  kill();
  await sleep(twin.clock, RESTART_MS);
  return mortalBench(twin, parts, stateDir).open();
}

/** A worker's own code, with no process. Its `kill` only stops it being heard, and `end` then says how it ended. */
export function workerInThisProcess(
  open?: typeof openBench,
): Worker & { end: (how: number | string) => void } {
  const relayed = <T>(value: T): T => JSON.parse(JSON.stringify(value)) as T;
  let tell: (message: Message) => void = () => undefined;
  let end: (how: number | string) => void = () => undefined;
  let obey = serveSupervisor((message) => {
    tell(relayed(message));
    if (message.type === 'done') end(0);
  }, open);
  return {
    order: (order) => obey(relayed(order)),
    kill: () => void (tell = obey = () => undefined),
    listen: (onMessage) => new Promise((resolve) => ([tell, end] = [onMessage, resolve])),
    end: (how) => end(how),
  };
}

/** A worker on such a bench. It is killed after `afterMs` of bench time, and `onKill` is called at that moment. */
export function mortalWorker(
  twin: Twin,
  parts: BenchParts,
  stateDir: string,
  afterMs = Infinity,
  onKill?: () => void,
): Worker {
  const description = { ...parts.description, virtualTime: false };
  const bench = mortalBench(twin, { ...parts, description, close: () => Promise.resolve() }, stateDir);
  let cancelKill: Cancel | undefined;
  const kill = (): void => {
    worker.kill();
    bench.kill();
    onKill?.();
    twin.clock.after(RESTART_MS, () => worker.end('SIGKILL'));
  };
  const worker = workerInThisProcess(async (_, { lock }) => {
    await lock(['the twin']);
    if (afterMs < Infinity) cancelKill = twin.clock.after(afterMs, kill);
    return { bench: await bench.open() };
  });
  return { ...worker, kill, listen: (onMessage) => worker.listen(onMessage).finally(() => cancelKill?.()) };
}
