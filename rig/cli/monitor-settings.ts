import { InputError } from '../../common/errors.ts';
import { readImage } from '../../drivers/images/read-image.ts';
import { KEY, rangeOf } from '../../drivers/kx8/memory-map.ts';
import type { MonitorOptions } from '../flashing/monitor-session.ts';
import type { ArgumentsOf, eraseLockedOption, monitorOptions } from './options.ts';

export type MonitorArguments = ArgumentsOf<typeof monitorOptions & typeof eraseLockedOption>;

export function monitorSettings({
  key,
  previous,
  plain,
  eraseLocked,
}: MonitorArguments): Omit<MonitorOptions, 'progress'> {
  if (key !== undefined && previous !== undefined)
    throw new InputError('Give --key or --previous, and not both.');
  const digits = key?.replace(/0x|[\s$:,_-]/gi, '');
  if (digits !== undefined && !/^[\da-f]{16}$/i.test(digits)) {
    throw new InputError(
      `--key must be 16 hex digits, the bytes at $FFF6-$FFFD, not "${key}". "dali-rig image" shows an image's key.`,
    );
  }
  return {
    plain,
    eraseLocked,
    key: digits
      ? Buffer.from(digits, 'hex')
      : previous === undefined
        ? undefined
        : rangeOf(readImage(previous), KEY),
  };
}
