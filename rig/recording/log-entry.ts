import { hex, rounded } from '../../common/format.ts';
import { type Frame, isSentTwice, isYesOrNo } from '../../drivers/dali/frames.ts';
import type { Exchange } from '../../drivers/dali/link.ts';
import { describeFrame, partsOf } from '../../drivers/dali/names.ts';
import type { LogEntry } from '../../reports/record.ts';

export function fieldsOf(frame: Frame, deviceType?: number): Omit<LogEntry, 'atMs'> {
  return {
    frame: hex(frame, 4),
    text: describeFrame(frame, deviceType),
    ...partsOf(frame, deviceType),
    deviceType,
    isYesOrNo: isYesOrNo(frame) || undefined,
  };
}

export function logEntryOf(
  { frame, deviceType, copies, sentAt, listened, answer, answeredAt }: Exchange,
  origin: number,
  flags: Pick<LogEntry, 'probe' | 'direct'>,
): LogEntry {
  const entry: LogEntry = { atMs: rounded(sentAt - origin, 1), ...fieldsOf(frame, deviceType) };
  if (copies > 1 || isSentTwice(frame, deviceType)) entry.copies = copies;
  if (listened) entry.answer = answer;
  if (answeredAt !== undefined) entry.answerMs = rounded(answeredAt - sentAt, 1);
  if (flags.probe) entry.probe = true;
  if (flags.direct) entry.direct = true;
  return entry;
}

/** Undefined for an entry that is not a frame, such as a switch. */
export function frameIn({ frame }: LogEntry): Frame | undefined {
  return frame === undefined ? undefined : parseInt(frame, 16);
}
