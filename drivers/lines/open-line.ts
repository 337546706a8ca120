import type { LinkTiming, SerialLine } from '../seam.ts';
import type { LineSettings } from './line-settings.ts';
import { RemoteLine } from './remote-line.ts';
import { type Endpoint, parseEndpoint } from './tcp.ts';

const SCHEME = /^rfc2217:\/\//i;

/** Enough for an FTDI adapter as it comes, and for one behind a local network. */
const LOCAL_TIMING: LinkTiming = { latencyMs: 16, jitterMs: 2 };
const REMOTE_TIMING: LinkTiming = { latencyMs: 30, jitterMs: 8 };

export function remoteEndpointOf(port: string): Endpoint | undefined {
  // pyserial's options, such as labgrid's ?ign_set_control, are not needed here.
  return SCHEME.test(port) ? parseEndpoint(port.replace(SCHEME, '').replace(/\/?(\?.*)?$/, '')) : undefined;
}

export function defaultTiming(port: string): LinkTiming {
  return remoteEndpointOf(port) ? REMOTE_TIMING : LOCAL_TIMING;
}

/** Takes a device path, a COM port, or rfc2217://host:port. */
export async function openLine(port: string, settings: LineSettings): Promise<SerialLine> {
  const endpoint = remoteEndpointOf(port);
  if (endpoint) return RemoteLine.open(port, endpoint, settings);
  const { LocalLine } = await import('./local-line.ts');
  return LocalLine.open(port, settings);
}
