import type { Gear } from '../gear.ts';
import type { Traits } from './state.ts';
import type { Turn } from './turn.ts';

/** A device type's part of the model. */
export interface TypeModel {
  number: number;
  /** Asks the gear for what the model needs to know of it. */
  ratingsOf(gear: Gear): Promise<Traits['ratings']>;
  /** By the names in its tables. One that is missing is left open. */
  commands: Record<string, ((turn: Turn, name: string) => void) | undefined>;
}
