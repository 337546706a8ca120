import { bench, type Edition, expect, gear, LED, measure, VERSIONS } from 'dali-rig';

export const LATER: Edition[] = [1, 2];
export const DALI_2: Edition[] = [2];

export const isDali2 = (): boolean => bench.edition === 2;

/** For a rule on which the sources disagree. The report shows a departure from it, and nothing fails. */
export function advise(what: string, holds: boolean): void {
  measure(`${what} (1 is yes)`, Number(holds), { advisory: { min: 1 } });
}

/** For a rule that only some editions' sources confirm. */
export function expectIn(firm: Edition[], what: string, seen: boolean, wanted: boolean): void {
  if (firm.includes(bench.edition)) expect(seen, what).to.equal(wanted);
  else
    measure(`${what} (1 is yes)`, Number(seen), { advisory: { min: Number(wanted), max: Number(wanted) } });
}

export const hasContinuousDimming = (): boolean => (bench.version ?? 0) >= VERSIONS.continuous;

/** Of an LED driver's features and failures, those that are a lamp failure. */
export const LAMP_FAILURES = 0x1f;

export async function needLampDetection(): Promise<void> {
  if (
    bench.edition > 0 &&
    bench.deviceTypes.includes(LED) &&
    !((await gear.query('features')) & LAMP_FAILURES)
  )
    bench.doesNotApply('holds for gear that claims to detect a failed lamp');
}

export function needSaveCommand(): void {
  if ((bench.version ?? 0) >= VERSIONS.savesUnasked)
    bench.doesNotApply('holds before version 3.0, which dropped SAVE PERSISTENT VARIABLES');
}
