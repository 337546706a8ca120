import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { withDeadline } from '../../common/deadline.ts';

export interface FoundPort {
  path: string;
  maker?: string;
  vendorId?: string;
}

const LIST_MS = 5000;
const STABLE_NAMES = '/dev/serial/by-id';

function filesIn(folder: string, pattern: RegExp): FoundPort[] {
  return existsSync(folder)
    ? readdirSync(folder)
        .filter((name) => pattern.test(name))
        .sort()
        .map((name) => ({ path: join(folder, name) }))
    : [];
}

/** USB adapters first. On Linux by the names that survive a replugging, and without udev, which serialport's list needs. */
export async function listPorts(): Promise<FoundPort[]> {
  const stable = filesIn(STABLE_NAMES, /./);
  if (stable.length > 0) return stable;
  const listed = await withDeadline(
    SerialPort.list(),
    LIST_MS,
    'Listing the serial ports took too long.',
  ).catch(() => undefined);
  if (!listed) return filesIn('/dev', /^tty(USB|ACM)\d+$/);
  // Linux lists 32 legacy ports whether or not they exist, and macOS its Bluetooth.
  const usb = listed.filter(({ vendorId }) => vendorId);
  return (usb.length > 0 || process.platform !== 'win32' ? usb : listed).map(
    ({ path, manufacturer, vendorId }) => ({
      path,
      maker: manufacturer,
      vendorId,
    }),
  );
}
