import { BenchFault } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import { withDecimalPoint } from '../../common/spelling.ts';
import type { Command } from '../../common/programs.ts';
import { type Endpoint, TcpConnection } from '../lines/tcp.ts';
import type { Clock, FrequencyMeter, FrequencyReading } from '../seam.ts';
import { sleep } from '../time.ts';
import { runCommand } from './command.ts';

/** Instruments say "no reading" with a value near 9.9e37. */
const INVALID_FROM = 9e37;
const TIME_BASE_ERROR = 50e-6;
const REPLY_MS = 5000;

/** A number with an optional unit. Its last digit sets the uncertainty. Null for anything else, and for "no reading". */
export function parseFrequency(text: string): FrequencyReading | null {
  const match = /^\+?(\d+)(?:\.(\d*))?(?:e([+-]?\d+))? ?(k)?(?:hz)?$/i.exec(text.trim());
  if (!match) return null;
  const [, whole, fraction = '', exponent = '0', kilo = ''] = match as (string | undefined)[];
  const power = Number(exponent) + (kilo ? 3 : 0) - fraction.length;
  const hz = Number(`${whole}${fraction}e${power}`);
  return hz > 0 && hz < INVALID_FROM ? { hz, uncertaintyHz: 10 ** power / 2 + hz * TIME_BASE_ERROR } : null;
}

function readingFrom(text: string, source: string): FrequencyReading | null {
  const reading = parseFrequency(text);
  if (reading || /^\*+(hz)?$|^[+-]?\d[\d.]*(e[+-]?\d+)?(hz)?$/i.test(text.trim())) return reading;
  throw new BenchFault(
    `${source} gave "${visible(text.trim().slice(0, 60))}", which is not a frequency. Expected a number in Hz, such as 2400.5, with no thousands separator.`,
  );
}

export function commandMeter(command: Command): FrequencyMeter {
  return {
    measure: async () =>
      readingFrom(withDecimalPoint((await runCommand(command)).trim()), 'The meter command'),
  };
}

interface Dialect {
  port: number;
  setUp: (channel: number) => string[];
  query: (channel: number) => string;
  /** A free-running counter must finish a gate that began after the last change. */
  settleMs: number;
}

export const SCPI_DIALECTS = {
  rigol: {
    port: 5555,
    setUp: (channel) => [`:MEAS:COUN:SOUR CHAN${channel}`],
    query: () => ':MEAS:COUN:VAL?',
    settleMs: 2000,
  },
  siglent: {
    port: 5025,
    // With measuring off, or in its advanced mode, the scope has no simple measurement to give.
    setUp: (channel) => [':MEASure ON', ':MEASure:MODE SIMPle', `:MEAS:SIMP:SOUR C${channel}`],
    query: () => ':MEAS:SIMP:VAL? FREQ',
    settleMs: 500,
  },
  'siglent-legacy': {
    port: 5025,
    setUp: () => [],
    query: (channel) => `C${channel}:PAVA? FREQ`,
    settleMs: 500,
  },
  'keysight-counter': {
    port: 5025,
    setUp: () => ['SYST:TIM 2'],
    query: (channel) => `MEAS:FREQ? 2400,0.01,(@${channel})`,
    settleMs: 0,
  },
  'keysight-scope': {
    port: 5025,
    // The query gets no reply while the counter is on the screen.
    setUp: () => [':MEASure:CLEar'],
    query: (channel) => `:MEAS:COUN? CHAN${channel}`,
    settleMs: 500,
  },
} satisfies Record<string, Dialect>;

export type ScpiModel = keyof typeof SCPI_DIALECTS;

/** Each reading has its own connection, so a late reply is never taken for the next one. */
export function scpiMeter(
  endpoint: Endpoint,
  model: ScpiModel,
  channel: number,
  clock: Clock,
): FrequencyMeter {
  const dialect: Dialect = SCPI_DIALECTS[model];
  const name = `the ${model} meter at ${endpoint.host}:${endpoint.port}`;
  return {
    async measure() {
      const connection = await TcpConnection.open(endpoint, name);
      try {
        for (const command of dialect.setUp(channel)) connection.write(`${command}\n`);
        await sleep(clock, dialect.settleMs);
        connection.write(`${dialect.query(channel)}\n`);
        // Siglent's older set repeats the query first: "C1:PAVA FREQ,2.40E+03Hz".
        return readingFrom((await connection.readLine(REPLY_MS)).replace(/^(C\d:PAVA )?FREQ,/i, ''), name);
      } finally {
        connection.close();
      }
    },
  };
}
