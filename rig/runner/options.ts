import type { Edition } from '../../drivers/dali/editions.ts';
import type { LaterSetting, Setting } from '../../drivers/dali/variables.ts';
import type { Need } from './needs.ts';

/** Given to `describe`, these hold for every test in it. */
export interface TestOptions {
  /** Stays the same when the title is reworded. The default is made from the titles. */
  id?: string;
  /** Where the rule comes from. */
  source?: string;
  /** The default is all three. */
  editions?: Edition[];
  /** Only for gear of this device type. */
  deviceType?: number;
  needs?: Need[];
  /** Ids of tests whose rules this one relies on. When one of those is broken this one is blocked, and neither passes nor fails. */
  leansOn?: string[];
  /** Tests tagged "slow" run by default only in virtual time. */
  tags?: string[];
  /** Settings to start from in place of their reset values. This spares the flash a store, where tests in a row differ in one setting. */
  settings?: Partial<Record<Setting | LaterSetting, number>> & { groups?: number[] };
  /** In bench time, 120 by default. It is also the wall time for which the test may leave the bench alone, 60 by default. */
  timeoutSeconds?: number;
  /** Reports the test under the master, and runs it once, with the first slave as its instrument. */
  about?: 'master';
}

export const OPTION_KEYS =
  'id source editions deviceType needs leansOn tags settings timeoutSeconds about'.split(' ');

/** A registered symbol, because a user's suite may load its own copy of the package. */
export const OPTIONS: unique symbol = Symbol.for('dali-rig.options');

export interface WithOptions {
  [OPTIONS]?: TestOptions;
}
