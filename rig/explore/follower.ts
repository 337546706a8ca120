import { storesCausedBy } from '../../drivers/dali/frames.ts';
import type { Exchange } from '../../drivers/dali/link.ts';
import { advance, type GearEvent, type Outcome } from '../../drivers/dali/model/model.ts';
import { exactly, type Span } from '../../drivers/dali/model/span.ts';
import { type GearState, knownStart, type Traits } from '../../drivers/dali/model/state.ts';
import { LeftOpen } from '../../drivers/dali/model/turn.ts';
import type { Action } from '../../reports/actions.ts';
import type { Bench } from '../bench/bench.ts';

/** Takes the model through all that happens on a bench, the rig's own frames too. */
export class Follower {
  states: GearState[];
  /** Why the model no longer knows the gear. */
  lostOn: string | undefined;
  /** The next frame's answer is to be judged, and this is what came of the last that was. */
  judgesNext = false;
  judged: Outcome | undefined;
  /** Frames do not reach the gear. */
  isCutOff = false;
  private offAt = 0;
  /** The state before each store, and the settings that the coming power cut may bring back. */
  private readonly replaced: { at: number; states: GearState[] }[];
  private unsaved: GearState['settings'][] | undefined;

  constructor(
    private readonly bench: Bench,
    private readonly traits: Traits,
    address: number,
    private readonly waived: ReadonlySet<string>,
  ) {
    this.states = [knownStart(traits, address, bench.clock.now())];
    // The RESET at the start replaced what is not known.
    this.replaced = [{ at: bench.clock.now(), states: [] }];
    bench.activity.on('exchange', this.hear).on('action', this.see);
  }

  stop(): void {
    this.bench.activity.off('exchange', this.hear).off('action', this.see);
  }

  /** The states after an event that has not happened yet, or what it would leave open. */
  foresee(event: GearEvent, at: Span): GearState[] | string {
    try {
      return advance(this.states, this.traits, event, at).states;
    } catch (error) {
      if (error instanceof LeftOpen) return error.message;
      throw error;
    }
  }

  /** Whether the power may go without waiting for a save: the only thing that may be unsaved is SYSTEM FAILURE LEVEL. */
  allowSuddenCut(savesWithinMs: number): boolean {
    const recent = this.replaced.filter(({ at }) => at > this.bench.clock.now() - savesWithinMs);
    const all = [...this.states, ...recent.flatMap(({ states }) => states)];
    const rest = ({ settings, groups, scenes, shortAddress, randomAddress, bank1 }: GearState): string =>
      JSON.stringify([
        { ...settings, systemFailureLevel: 0 },
        groups,
        scenes,
        shortAddress,
        randomAddress,
        bank1,
      ]);
    if (recent.some(({ states }) => states.length === 0) || new Set(all.map(rest)).size > 1) return false;
    this.unsaved = all.map(({ settings }) => settings);
    return true;
  }

  follow(event: GearEvent, at = exactly(this.bench.clock.now())): Outcome | undefined {
    if (this.lostOn !== undefined) return undefined;
    try {
      const outcome = advance(this.states, this.traits, event, at, this.waived);
      if (outcome.states.length > 0) this.states = outcome.states;
      return outcome;
    } catch (error) {
      if (!(error instanceof LeftOpen)) throw error;
      this.lostOn = error.message;
      return undefined;
    }
  }

  private readonly hear = ({
    frame,
    deviceType,
    copies,
    heardAt,
    uncertaintyMs,
    listened,
    answer,
    garbled,
  }: Exchange): void => {
    if (this.isCutOff) return;
    const heard = this.judgesNext && listened ? (garbled ? NaN : answer) : undefined;
    const at = { min: heardAt - uncertaintyMs, max: heardAt + uncertaintyMs };
    if (storesCausedBy(frame, deviceType) > 0) this.replaced.push({ at: at.max, states: this.states });
    const outcome = this.follow({ kind: 'frame', frame, copies, answer: heard }, at);
    if (this.judgesNext) this.judged = outcome;
    this.judgesNext = false;
  };

  private readonly see = (action: Action): void => {
    if (action === 'lamp-out' || action === 'lamp-in') this.follow({ kind: 'lamp', lamp: 'moved' });
    if (action === 'power-off') [this.offAt, this.isCutOff] = [this.bench.clock.now(), true];
    if (action !== 'power-on') return;
    this.isCutOff = false;
    this.follow({ kind: 'power-on', offAt: this.offAt, unsaved: this.unsaved });
    this.unsaved = undefined;
  };
}
