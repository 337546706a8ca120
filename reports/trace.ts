import { counted, hex, hexAddress } from '../common/format.ts';
import type { Place, Trace, UnitRecord } from './record.ts';

/** The words for what the twin saw inside a program. */

const MOST_FUNCTIONS = 40;

export const fileNameOf = (path: string): string => path.replace(/^.*[\\/]/, '');

export function describePlace({ address, function: name, file, line }: Place): string {
  if (name === undefined) return hexAddress(address);
  return `${name} (${file === undefined ? hexAddress(address) : `${fileNameOf(file)}:${line}`})`;
}

export const located = (place: Place): string => `${place.function ? 'in' : 'at'} ${describePlace(place)}`;

export function traceLines({ place, registers, isInterrupted, calls, lastReturn, code }: Trace): string[] {
  const { a, hx, sp, ccr } = registers;
  const flags = [...'V--HINZC'].filter((flag, bit) => flag !== '-' && ccr & (0x80 >> bit)).join('');
  return [
    `The program was ${located(place)},`,
    ...calls.map(
      (call) => `  ${call.isInterrupt ? 'by an interrupt that came' : 'called'} ${located(call)},`,
    ),
    `with A=${hex(a)} H:X=${hex(hx, 4)} SP=${hex(sp, 4)} CCR=${hex(ccr)}${flags && ` (${flags})`}${isInterrupted ? ' in an interrupt handler that was passing through' : ''}.`,
    ...(lastReturn ? [`The last return before that was ${located(lastReturn)}.`] : []),
    ...code.map(
      ({ address, text }) => `${address === place.address ? '>' : ' '} ${hexAddress(address)}  ${text}`,
    ),
  ];
}

/** What a unit's program used and reached, as labelled lines. */
export function programFacts({ usage, coverage }: UnitRecord): [string, string][] {
  const facts: [string, string][] = [];
  if (usage) {
    const { stackBytes, stackRoom, maskedMs, maskedAt, flashErases } = usage;
    facts.push(
      ['Stack', `${stackBytes} of ${counted(stackRoom, 'byte')}`],
      [
        'Interrupts masked',
        maskedMs === 0
          ? 'never after start-up'
          : `${maskedMs} ms at the longest, beginning ${located(maskedAt)}`,
      ],
      ['Flash erases', String(flashErases)],
    );
  }
  if (coverage) {
    const { lines, functions, missedLines, missedFunctions } = coverage;
    const percent = Math.floor((1000 * (lines - missedLines.length)) / lines) / 10;
    const more = missedFunctions.length > MOST_FUNCTIONS ? ', and more in lcov.info' : '';
    facts.push(
      [
        'Coverage',
        `${lines - missedLines.length} of ${counted(lines, 'line')} (${percent} %), ${functions - missedFunctions.length} of ${counted(functions, 'function')}`,
      ],
      ['Functions not reached', missedFunctions.slice(0, MOST_FUNCTIONS).join(', ') + more || 'none'],
    );
  }
  return facts;
}
