import { MASK } from '../../drivers/dali/commands.ts';
import { TYPE_MODELS } from '../../drivers/dali/model/obey.ts';
import type { Traits } from '../../drivers/dali/model/state.ts';
import { ifAnswered } from '../../drivers/dali/settings.ts';
import type { GearUnderTest } from '../runner/gear-under-test.ts';
import type { TestBench } from '../runner/test-bench.ts';

/** The longest that a lamp which is seen to preheat may take. */
const START_UP_MS = 3000;

/** Asks the gear for what is its maker's to choose. It must be reset afterwards. */
export async function traitsOf(
  bench: TestBench,
  { profile, physicalMinLevel }: GearUnderTest,
): Promise<Traits> {
  const { edition, version = 0, settings } = profile;
  const gear = bench.gearAt(bench.address);
  const deviceTypes = edition > 0 ? profile.deviceTypes : [];
  await gear.send('off');
  await bench.wait(1000);
  await gear.send('recallMaxLevel');
  const [level, status] = [await gear.sample('actualLevel'), await gear.status()];
  const startUpMs = level.value === MASK || !status.lampOn ? START_UP_MS : 0;
  await bench.wait(startUpMs);
  const ratings = {};
  for (const model of TYPE_MODELS.filter(({ number }) => deviceTypes.includes(number)))
    Object.assign(ratings, await ifAnswered(model.ratingsOf(gear)));
  const banks = edition > 0 ? [await gear.memory(0).contents(), await bench.borrowBank(1)] : [[], []];
  return {
    edition,
    version,
    deviceTypes,
    settings,
    physicalMinLevel,
    startUpMs,
    banks,
    ratings,
    bootMs: bench.powerOnMs,
  };
}
