import type { Argv } from 'yargs';
import { EXIT_STATUS, InputError } from '../../../common/errors.ts';
import { counted, hex, rounded, visible } from '../../../common/format.ts';
import { rateIn } from '../../../drivers/captures/capture.ts';
import { findBus } from '../../../drivers/captures/find-bus.ts';
import { BusJudge, type JudgedBurst } from '../../../drivers/captures/judge-bus.ts';
import { readCapture } from '../../../drivers/captures/read-capture.ts';
import type { Edition } from '../../../drivers/dali/editions.ts';
import { ANY_EDITION, BIT_TIMING } from '../../../drivers/waveforms/bit-timing.ts';
import { type ArgumentsOf, jsonOption, numberOption, pathArgument, textOption } from '../options.ts';
import { command, type Session } from '../session.ts';

const options = {
  channel: {
    ...textOption('channel', 'The channel of the bus'),
    defaultDescription: 'the one with most frames',
  },
  edition: {
    ...numberOption('edition', 0, 2, 'Whose limits apply: 0, 1, or 2 for DALI-2'),
    defaultDescription: 'the widest of any',
  },
  skew: {
    ...textOption('skew', 'The microseconds by which the bus and the probe may lengthen a low'),
    defaultDescription: '25',
  },
  'sample-rate': textOption('sample-rate', 'Such as 1MHz, for a file that does not state it'),
  ...jsonOption,
};
type DecodeArguments = ArgumentsOf<typeof options> & { capture: string };

/** As on the one real bus that we have a capture of. */
const USUAL_SKEW_US = 25;
const MOST_SKEW_US = 200;

function linesOf({ atMs, frame, text, settlingMs, findings }: JudgedBurst): string[] {
  const digits =
    frame && frame.bits > 0 && frame.bits <= 32 ? hex(frame.value, Math.ceil(frame.bits / 4)) : '';
  const halfBits = frame ? `${Math.round(frame.halfBitUs.min)}-${Math.round(frame.halfBitUs.max)}` : '';
  const cells = [
    atMs.toFixed(3).padStart(12),
    (settlingMs?.toFixed(2) ?? '').padStart(11),
    halfBits.padEnd(13),
    digits.padEnd(6),
    text,
  ];
  return [
    cells.join('  '),
    ...findings.map(({ text: said, isFault }) => `${(isFault ? 'FAULT' : 'note').padStart(12)}  ${said}`),
  ];
}

export const decodeCommand = command(
  (parser: Argv) =>
    parser
      .positional('capture', {
        ...pathArgument,
        demandOption: true,
        describe: 'A sigrok session (.sr), VCD, or CSV from PulseView or Saleae Logic',
      })
      .options(options)
      .example('$0 decode bus.sr', 'It exits with 1 if it finds a fault')
      .example('$0 decode digital.csv --edition 2', 'By the limits of DALI-2'),
  decode,
);

async function decode({ terminal, progress }: Session, args: DecodeArguments): Promise<number> {
  const sampleHz = args.sampleRate === undefined ? undefined : rateIn(args.sampleRate);
  if (args.sampleRate !== undefined && !sampleHz)
    throw new InputError(`--sample-rate takes a rate such as 1MHz or 500000, not "${args.sampleRate}".`);
  const skewUs = Number(args.skew ?? USUAL_SKEW_US);
  if (!(Math.abs(skewUs) <= MOST_SKEW_US))
    throw new InputError(
      `--skew takes microseconds from -${MOST_SKEW_US} to ${MOST_SKEW_US}, not "${args.skew}".`,
    );
  const edition = args.edition as Edition | undefined;

  const trace = findBus(await readCapture(args.capture, progress.signal, sampleHz), args.channel);
  const bursts = [
    ...new BusJudge(trace, edition === undefined ? ANY_EDITION : BIT_TIMING[edition], skewUs).bursts(),
  ];
  const frames = bursts.flatMap(({ atMs, frame, text, settlingMs }) =>
    frame ? { atMs, ...frame, meaning: text, settlingMs } : [],
  );
  const found = (areFaults: boolean): { atMs: number; text: string }[] =>
    bursts.flatMap(({ atMs, frame, text, findings }) => [
      ...(!areFaults && !frame && findings.length === 0 ? [{ atMs, text }] : []),
      ...findings
        .filter(({ isFault }) => isFault === areFaults)
        .map((finding) => ({ atMs, text: finding.text })),
    ]);
  const [faults, notes] = [found(true), found(false)];
  const { channel, isInverted, others } = trace;
  const samplePeriodUs = rounded(trace.samplePeriodUs);
  if (others.length > 0) progress.note(`Frames are also on ${others.join(', ')}. Choose with --channel.`);

  const lines = terminal.json
    ? []
    : [
        '          ms  settling ms  half bits, µs  frame',
        ...bursts.flatMap(linesOf),
        '',
        `${counted(frames.length, 'frame')} on channel ${channel}${isInverted ? ', inverted' : ''}, with ${counted(faults.length, 'fault')}.`,
        `The limits are ${edition === undefined ? 'the widest of any edition' : `those of edition ${edition}`}, with ${samplePeriodUs} µs allowed for sampling and ${skewUs} µs for skew.`,
      ];
  terminal.result(
    { channel, inverted: isInverted, samplePeriodUs, skewUs, edition, frames, faults, notes },
    visible(lines.join('\n')),
  );
  return faults.length > 0 ? EXIT_STATUS.DeviceFailure : 0;
}
