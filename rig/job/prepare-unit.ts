import { DeviceFailure } from '../../common/errors.ts';
import type { Case } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';
import { Blame } from '../blame/blame.ts';
import { giveAddress } from '../gear/give-address.ts';
import { KnownDeviations } from '../recording/known.ts';
import { errorOf } from '../recording/outcome.ts';
import { Recorder } from '../recording/recorder.ts';
import { Preparation, type PreparationOptions } from './preparation.ts';

/** Gives `send` the gear that `run` tested. A twin starts afresh, while hardware still holds what `run` flashed. */
export async function prepareUnit(bench: Bench, unit: Unit, options: PreparationOptions): Promise<void> {
  const { image, masterImage, progress } = options;
  if (bench.parts.description.kind !== 'twin') {
    if (image ?? masterImage)
      progress.note('"send" flashes only a twin. This goes to the firmware that is on the parts.');
    if (unit.role === 'slave') await giveAddress(bench, unit, unit.address, progress);
    return;
  }
  let last: Case | undefined;
  const recorder = new Recorder(bench, (event) => event.type === 'result' && (last = event.result));
  const blame = new Blame(bench, recorder, KnownDeviations.read(undefined), progress);
  const units = [...new Set([...(masterImage ? [bench.unit('master')] : []), unit])];
  const isDone = await new Preparation(bench, recorder, blame, units, options)
    .run(() => false)
    .finally(() => recorder.close());
  if (!isDone) throw last?.outcome === 'error' ? errorOf(last) : new DeviceFailure(last?.message ?? '');
}
