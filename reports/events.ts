import { counted, hexAddress } from '../common/format.ts';
import type { RecordedEvent } from './record.ts';
import { located } from './trace.ts';

/** A pointer that sweeps the memory must not fill the report. */
const MOST_OF_A_KIND = 20;

const STANDARD_OUTPUT = 'Standard output is for replies alone, so print any log to standard error.';

export function describeEvent({
  unit,
  kind,
  text,
  address,
  count,
  firstAtMs,
  lastAtMs,
  trace,
  output,
}: Omit<RecordedEvent, 'fails'>): string {
  const [first, last] = [firstAtMs, lastAtMs].map((ms) => `${(ms / 1000).toFixed(3)} s`);
  const when = count === 1 ? `once, at ${first}` : `${counted(count, 'time')}, from ${first} to ${last}`;
  const where =
    address === undefined || text.includes(hexAddress(address)) ? '' : `, at ${hexAddress(address)}`;
  // A sanitiser sums its report up, and then goes on with a map of the memory.
  const lines = output?.split('\n') ?? [];
  const lastWords =
    kind === 'sanitizer-report'
      ? lines.at(0)
      : (lines.find((line) => line.startsWith('SUMMARY: ')) ?? lines.at(-1));
  const said = lastWords ? ` It said: ${lastWords.slice(0, 300)}` : '';
  if (kind === 'program-nonsense') return `On ${unit}, ${text} (${when}). ${STANDARD_OUTPUT}${said}`;
  if (said) return `On ${unit}, ${text} (${when}).${said}`;
  const isNews = trace && (trace.place.function !== undefined || trace.place.address !== address);
  return `On ${unit}, ${text} (${when}${where}).${isNews ? ` The program was ${located(trace.place)}.` : ''}`;
}

export const labelOf = ({ fails }: RecordedEvent): string => (fails ? 'Firmware fault' : 'Warning');

/** One event for each thing that happened, with its repeats counted. */
export function combined(events: RecordedEvent[]): RecordedEvent[] {
  const all: RecordedEvent[] = [];
  for (const event of events) {
    const kin = all.filter(
      ({ unit, kind, fails }) => unit === event.unit && kind === event.kind && fails === event.fails,
    );
    const text =
      kin.length < MOST_OF_A_KIND || kin.some((each) => each.text === event.text)
        ? event.text
        : 'more of the same kind, in other places';
    const same = kin.find((each) => each.text === text);
    if (!same) all.push({ ...event, text });
    else {
      same.count += event.count;
      same.firstAtMs = Math.min(same.firstAtMs, event.firstAtMs);
      same.lastAtMs = Math.max(same.lastAtMs, event.lastAtMs);
    }
  }
  return all;
}
