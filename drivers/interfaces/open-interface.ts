import type { Clock, SerialLine, WaveformSender } from '../seam.ts';
import { Lpc1114Link } from './lpc1114.ts';
import { LubaLink } from './luba.ts';
import type { ReportingLink } from './reporting-link.ts';

export const INTERFACES = ['luba', 'lpc1114'] as const;
export type InterfaceName = (typeof INTERFACES)[number];

/** The parts of a bench that an interface provides. It is first spoken to when it is first used. */
export function interfaceOn(
  name: InterfaceName,
  line: SerialLine,
  clock: Clock,
  busSupply?: boolean,
): { link: ReportingLink; waveforms: WaveformSender | undefined } {
  const link = name === 'luba' ? new LubaLink(line, clock, busSupply) : new Lpc1114Link(line, clock);
  return { link, waveforms: link instanceof Lpc1114Link ? link : undefined };
}
