import { BenchFault, InputError } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import { bringInStep } from '../../drivers/dali/framing.ts';
import { verify } from '../../drivers/kx8/contents.ts';
import { isBlank, RESET_VECTOR, TRIM } from '../../drivers/kx8/memory-map.ts';
import type { FrequencyMeter, SerialLine } from '../../drivers/seam.ts';
import { sleep } from '../../drivers/time.ts';
import { sendBreaks } from '../../drivers/trim/breaks.ts';
import { HIGHEST_TRIM, type TrimStep, tune, type Tuned } from '../../drivers/trim/trim-loop.ts';
import { UartMeter } from '../../drivers/trim/uart-meter.ts';
import { type Bench, type BenchState, RUNNING } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';
import { forgetTrim } from './flash.ts';
import { inMonitorMode, type MonitorOptions } from './monitor-session.ts';

export interface TrimOptions extends MonitorOptions {
  meter?: 'uart' | 'bench';
  store?: 'bus' | 'monitor';
  retrim?: boolean;
  /** The caller trims the rest and then checks that each answers. */
  othersFollow?: boolean;
}

export interface TrimResult {
  /** False when the unit had a trim already. Then nothing is measured, and the value is known only through the monitor. */
  changed: boolean;
  trim: number | null;
  frequencyHz: number | null;
  uncertaintyHz: number | null;
  storedBy: 'bus' | 'monitor' | null;
  steps: TrimStep[];
  benchSeconds: number;
}

/** Long enough for the trim loop to see, and too short to count as a bus failure. */
const SHORT_MS = 50;
const STORE_MS = 50;
const MOST_PASSES = 3;
const MOST_SHORTS = 3;

/** Trims one unit, from finding out whether it needs it to confirming the store. */
class Trimming {
  readonly steps: TrimStep[] = [];
  private readonly line: SerialLine;
  private readonly uart: UartMeter;
  private readonly state: BenchState;

  constructor(
    private readonly bench: Bench,
    private readonly unit: Unit,
    private readonly options: TrimOptions,
  ) {
    if (!bench.parts.serial)
      throw new InputError('Trimming needs the master\'s "Serial" port. Add "serial:" to the bench file.');
    this.line = bench.parts.serial;
    this.uart = new UartMeter(this.line, bench.clock, options.progress.signal);
    this.state = stateFor(unit);
  }

  /** From a fresh start, where the trim register is known. */
  async streamsAfterRestart(): Promise<boolean> {
    // Until the unit is known to be untrimmed, the check that the power went off would be a frame on the bus.
    const checkPower = this.bench.untrimmed.length > 0;
    this.options.progress.update('looking for the 55 stream');
    await this.bench.restart(this.state, { checkPower });
    await this.bench.powered();
    return this.streams();
  }

  /** A unit that was flashed by other means may be untrimmed too, and a short or a frame would spoil it. */
  async lookAtStrangers(): Promise<void> {
    const { bench, options } = this;
    const strangers = bench.slaves.filter(
      (unit) => unit !== this.unit && bench.parts.store.notesOn(unit.name).untrimmed === undefined,
    );
    const reachable = strangers.filter(
      (unit) => bench.switches.isAutomatic('serialCable', unit) && bench.switches.isAutomatic('power'),
    );
    for (const unit of reachable) {
      options.progress.update(`checking that ${unit.name} is trimmed`);
      await bench.restart({ name: 'serial', unit }, { checkPower: false });
      await bench.powered();
      bench.parts.store.note(unit.name, { untrimmed: await this.streams() });
    }
    const assumed = strangers.filter((unit) => !reachable.includes(unit)).map(({ name }) => name);
    if (assumed.length > 0)
      options.progress.note(
        `${assumed.join(', ')} cannot be checked, and must be trimmed already. Take any that is not off the bus first.`,
      );
  }

  /** For a unit that does not stream: makes sure that the reason is a stored trim, with no frame sent that could store one. */
  async existingTrim(): Promise<number | null> {
    const { bench, unit } = this;
    const knownUntrimmed = bench.untrimmed.includes(unit);
    if (knownUntrimmed && !bench.parts.monitor)
      throw new BenchFault(
        `${unit.name} was untrimmed and no longer streams 55. Check the serial cable. If it has stored a wrong trim, undoing that needs "monitor:" in the bench file.`,
      );
    const canLook =
      bench.parts.monitor && (knownUntrimmed || bench.switches.isAutomatic('monitorCable', unit));
    if (!canLook) {
      await confirmTalks(bench, unit);
      return null;
    }
    const [trim, reset] = await inMonitorMode(
      bench,
      unit,
      { ...this.options, plain: true },
      async ({ programmer }) => [
        await programmer.read(TRIM, () => undefined),
        await programmer.read(RESET_VECTOR, () => undefined),
      ],
    );
    if (isBlank(reset)) throw new InputError(`${unit.name} is blank. Flash it first.`);
    if (!knownUntrimmed) bench.parts.store.note(unit.name, { untrimmed: isBlank(trim) });
    if (!isBlank(trim)) return trim[0];
    await this.resumeProgram();
    throw new Anomaly(
      'silence',
      `${unit.name} is untrimmed, but sends no 55 stream after power-on: it has not started, or has no trim loop.`,
      `Check the serial cable to ${this.line.name}. Without a trim loop, store a value with "trim --value".`,
    );
  }

  /** Before a failure, to which the twin adds where the program is. A look through the monitor has left the unit in its ROM. */
  async resumeProgram(): Promise<void> {
    if (this.bench.debugger) await this.streamsAfterRestart();
  }

  storingMethod(): 'bus' | 'monitor' {
    const { bench, options } = this;
    const other = bench.untrimmed.find((unit) => unit !== this.unit);
    const prefersMonitor = bench.parts.monitor !== undefined && !bench.switches.declared('busShort');
    const method = options.store ?? (other || prefersMonitor ? 'monitor' : 'bus');
    if (method === 'bus' && other)
      throw new InputError(
        `Shorting the bus would also make ${other.name} store a wrong trim. Use "--store monitor".`,
      );
    if (method === 'monitor' && !bench.parts.monitor)
      throw new InputError('Storing the trim through monitor mode needs "monitor:" in the bench file.');
    bench.switches.require(
      method === 'bus' ? 'busShort' : 'monitorCable',
      method === 'bus' ? undefined : this.unit,
    );
    return method;
  }

  async tuneAndShort(): Promise<Tuned> {
    // A unit that streams again had reached FF, one step further than was thought, and stored nothing.
    for (let highest = HIGHEST_TRIM; highest > HIGHEST_TRIM - MOST_PASSES; highest--) {
      const tuned = await this.tune(highest);
      this.options.progress.update('storing');
      await this.shortUntilQuiet();
      if (!(await this.streamsAfterRestart())) return tuned;
    }
    throw new Anomaly(
      'no-effect',
      `${this.unit.name} does not keep its trim through a power cycle.`,
      'Its flash may be protected: flash it again.',
    );
  }

  /** The manual's loop reads the pin twice, and misses an edge that falls between the two reads. */
  private async shortUntilQuiet(): Promise<void> {
    const { switches, clock } = this.bench;
    for (let shorts = 0; shorts < MOST_SHORTS; shorts++) {
      try {
        await switches.set('busShort', true);
        await sleep(clock, SHORT_MS);
      } finally {
        await switches.set('busShort', false);
      }
      await sleep(clock, STORE_MS);
      if (!(await this.streams())) return;
    }
    throw new Anomaly(
      'no-effect',
      `${this.unit.name} went on streaming when the bus was shorted.`,
      'Check the busShort switch, and that the unit is on the bus.',
    );
  }

  /** Here the value itself is written, so it must be known and not merely reached. */
  async tuneAndWrite(): Promise<Tuned> {
    const passes = [await this.tune()];
    while (
      passes[passes.length - 1].byFrequency !== passes[passes.length - 1].counted &&
      passes.length < MOST_PASSES
    ) {
      if (!(await this.streamsAfterRestart())) throw this.stoppedStreaming();
      passes.push(await this.tune());
    }
    const last = passes[passes.length - 1];
    // Lost breaks do not repeat. The same count each time means that it is this part's slope that differs from the model's.
    const countRepeats = passes.every(({ counted }) => counted === last.counted);
    const trim = Math.min(HIGHEST_TRIM, countRepeats ? last.counted : last.byFrequency);
    if (countRepeats && Math.abs(last.counted - last.byFrequency) > 2) {
      throw new BenchFault(
        `The count of breaks says the trim is ${hex(last.counted)} and the frequency says ${hex(last.byFrequency)}, so neither was written. Use "--store bus", which needs no value.`,
      );
    }
    await writeTrim(this.bench, this.unit, trim, this.options, 1);
    if (await this.streamsAfterRestart())
      throw new Anomaly(
        'no-effect',
        `${this.unit.name} still streams after its trim was written. Does its image read the trim from $FDFF?`,
      );
    return { ...last, trim };
  }

  private stoppedStreaming(): Anomaly {
    return new Anomaly(
      'silence',
      `${this.unit.name} stopped streaming.`,
      'Did something use the bus? Run "trim --retrim".',
    );
  }

  private async streams(): Promise<boolean> {
    return (await this.uart.measure(Infinity)) !== null;
  }

  private get meter(): FrequencyMeter {
    const { meter } = this.bench.parts;
    if (this.options.meter === 'bench' && !meter)
      throw new InputError('This bench has no meter. Add one to its file, or use "--meter uart".');
    return this.options.meter === 'uart' ? this.uart : (meter ?? this.uart);
  }

  private tune(highest?: number): Promise<Tuned> {
    const { progress } = this.options;
    const { meter } = this;
    return tune({
      meter,
      highest,
      sendBreaks: async (count) => {
        // An instrument's probe may be on another unit than the cable, and breaks are data to a trimmed unit.
        if (meter !== this.uart && !(await this.streams())) throw this.stoppedStreaming();
        await sendBreaks(this.line, this.bench.clock, count, progress.signal);
      },
      onStep: (step) => {
        this.steps.push(step);
        progress.update(`${step.hz.toFixed(1)} Hz at ${hex(step.trim)}`);
      },
    });
  }
}

function stateFor(unit: Unit): BenchState {
  return unit.role === 'master' ? RUNNING : { name: 'serial', unit };
}

/** Programs a trim value into a part that has none. One within `slack` will do: the unit may have stored it as the power fell. */
export async function writeTrim(
  bench: Bench,
  unit: Unit,
  trim: number,
  options: MonitorOptions,
  slack = 0,
): Promise<void> {
  const data = Uint8Array.of(trim);
  await inMonitorMode(bench, unit, { ...options, plain: true }, async (session) => {
    const [stored] = await session.programmer.read(TRIM, () => undefined);
    if (stored !== 0xff && Math.abs(stored - trim) > slack)
      throw new InputError(`${unit.name} already has the trim ${hex(stored)}. Use --retrim to replace it.`);
    if (stored !== 0xff) return;
    await session.programmer.program(TRIM.address, data);
    await verify(session, [{ address: TRIM.address, data }]);
  });
  bench.parts.store.note(unit.name, { untrimmed: false });
}

/** A slave puts its answers on the bus even from its own serial port, so this must wait until no unit is untrimmed. */
async function confirmTalks(bench: Bench, unit: Unit): Promise<void> {
  await bench.enter(stateFor(unit));
  await bench.powered();
  if (await bringInStep(bench.bus(), 1000)) return;
  const cause =
    unit.role === 'master'
      ? 'Check the serial cable, and that there is gear on the bus'
      : 'Check the serial cable, and that its image answers on its serial port';
  throw new Anomaly('silence', `${unit.name} neither streams 55 nor answers.`, `${cause}.`);
}

export async function trimUnit(bench: Bench, unit: Unit, options: TrimOptions): Promise<TrimResult> {
  const startedAt = bench.clock.now();
  const benchSeconds = (): number => (bench.clock.now() - startedAt) / 1000;
  const trimming = new Trimming(bench, unit, options);
  await trimming.lookAtStrangers();
  if (options.retrim) await forgetTrim(bench, unit, options);
  for (let accidents = 0; !(await trimming.streamsAfterRestart()); accidents++) {
    const wasUntrimmed = bench.untrimmed.includes(unit);
    const trim = await trimming.existingTrim();
    if (wasUntrimmed) {
      const accident = `${unit.name} stored a trim unasked, as any low on the bus makes it do.`;
      if (accidents > 0) {
        await trimming.resumeProgram();
        const advice = 'Find what pulls the bus low at power-on, and trim it again.';
        throw new Anomaly('no-effect', accident, advice);
      }
      options.progress.note(`${accident} That is undone first.`);
      await forgetTrim(bench, unit, options);
      continue;
    }
    return {
      changed: false,
      trim,
      frequencyHz: null,
      uncertaintyHz: null,
      storedBy: null,
      steps: [],
      benchSeconds: benchSeconds(),
    };
  }
  bench.parts.store.note(unit.name, { untrimmed: true });
  const storedBy = trimming.storingMethod();
  const { trim, hz, uncertaintyHz } = await (storedBy === 'bus'
    ? trimming.tuneAndShort()
    : trimming.tuneAndWrite());
  bench.parts.store.note(unit.name, { untrimmed: false });
  if (bench.untrimmed.length === 0) await confirmTalks(bench, unit);
  else if (!options.othersFollow)
    options.progress.note(
      `Whether ${unit.name} answers was not checked, because ${bench.untrimmed[0].name} is still untrimmed.`,
    );
  return {
    changed: true,
    trim,
    frequencyHz: hz,
    uncertaintyHz,
    storedBy,
    steps: trimming.steps,
    benchSeconds: benchSeconds(),
  };
}
