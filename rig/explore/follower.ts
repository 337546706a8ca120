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

  constructor(
    private readonly bench: Bench,
    private readonly traits: Traits,
    address: number,
    private readonly waived: ReadonlySet<string>,
  ) {
    this.states = [knownStart(traits, address, bench.clock.now())];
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

  private readonly hear = ({ frame, copies, heardAt, uncertaintyMs, listened, answer, garbled }: Exchange): void => {
    if (this.isCutOff) return;
    const heard = this.judgesNext && listened ? (garbled ? NaN : answer) : undefined;
    const at = { min: heardAt - uncertaintyMs, max: heardAt + uncertaintyMs };
    const outcome = this.follow({ kind: 'frame', frame, copies, answer: heard }, at);
    if (this.judgesNext) this.judged = outcome;
    this.judgesNext = false;
  };

  private readonly see = (action: Action): void => {
    if (action === 'lamp-out' || action === 'lamp-in') this.follow({ kind: 'lamp', lamp: 'moved' });
    if (action === 'power-off') [this.offAt, this.isCutOff] = [this.bench.clock.now(), true];
    if (action !== 'power-on') return;
    this.isCutOff = false;
    this.follow({ kind: 'power-on', offAt: this.offAt });
  };
}
