import { Anomaly, TooSlow } from '../../drivers/anomaly.ts';
import { targetOf } from '../../drivers/dali/frames.ts';
import { AnswersCollide, bringInStep } from '../../drivers/dali/framing.ts';
import type { LogEntry, RecordedEvent } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import { type Result, resultOf } from '../recording/outcome.ts';
import type { Audit } from './bus-audit.ts';
import type { Observation, Trial, Work } from './trial.ts';
import { failureByAnomaly, failureByEvents, failureOf, withWhereabouts } from './wording.ts';

/** What one run shows by itself. The rules are those of docs/blame.md, in its order. */

interface Seen extends Observation {
  log: LogEntry[];
  /** Those of any unit that are faults of its firmware. */
  events: RecordedEvent[];
  audit(): Audit | undefined;
}

/** `otherUnit` has another unit's failure, which got in the way of this work. */
type Assessment = Pick<Trial, 'finding' | 'result' | 'failure' | 'place' | 'anomaly'> & {
  otherUnit?: { unit: string; failure: Result };
};

export const isLinkExact = ({ parts }: Bench): boolean => parts.isLinkExact?.() ?? false;

export const EXACT = 'The link is exact, so nothing was lost or changed on the way.';
export const SEEN = 'The twin saw it happen.';

/** Polling takes more or fewer frames from run to run, so a frame that is repeated counts once. */
function placeOf({ symptom }: Result, log: LogEntry[]): string {
  const own = log.filter(({ probe }) => !probe);
  const count = own.filter(({ frame }, index) => frame !== own[index - 1]?.frame).length;
  return `${count} ${own.at(-1)?.frame} ${symptom}`;
}

/** The unit that an anomaly came from, where its frame was for other gear than the work's. */
function otherGearIn(bench: Bench, { unit }: Work, anomaly: Anomaly | undefined): string | undefined {
  const target = anomaly?.frame === undefined ? undefined : targetOf(anomaly.frame);
  return bench.slaves.find((slave) => slave !== unit && slave.address === target)?.name;
}

function failureIn(bench: Bench, { unit, runs }: Work, { result, fault, log }: Seen): Result {
  if (!(fault instanceof Anomaly)) return result;
  return failureByAnomaly(fault, {
    unit,
    log: runs === 'test' ? log : undefined,
    whereabouts: bench.debugger?.whereabouts(unit.name),
    also: result.outcome === 'failed' ? result : undefined,
  });
}

/** A unit that is not there, or has no program, is the user's mistake and not the firmware's. */
function absenceOf(bench: Bench, name: string, anomaly: Anomaly | undefined): Result | undefined {
  const { units, probe } = bench.parts;
  if (!probe) return undefined;
  if (units.some((unit) => unit.name === name))
    return probe.whereabouts(name)
      ? undefined
      : {
          outcome: 'error',
          cause: 'input',
          message: `${name} is blank, so it cannot answer. Flash it first.`,
        };
  return anomaly?.kind === 'silence' ? resultOf(anomaly, 'bench') : undefined;
}

function onExactLink(bench: Bench, work: Work, seen: Seen, anomaly: Anomaly | undefined): Assessment {
  const { name } = work.unit;
  const owner = work.about ?? name;
  const audit = seen.audit();
  if (audit === 'collision') return { finding: 'decisive', result: resultOf(new AnswersCollide(), 'bench') };
  const crash = seen.events.find(({ unit }) => unit === name || bench.unit(unit).role === 'master');
  const culprit =
    crash?.unit ?? audit?.unit ?? (anomaly ? (otherGearIn(bench, work, anomaly) ?? name) : owner);
  const absence = absenceOf(bench, culprit, anomaly);
  if (absence) return { finding: 'decisive', result: absence };

  const failure = crash
    ? failureByEvents([crash])
    : audit
      ? withWhereabouts(failureOf(audit.seen), bench.debugger?.whereabouts(culprit))
      : failureIn(bench, work, seen);
  if (culprit === owner)
    return { finding: 'decisive', result: { ...failure, evidence: crash ? SEEN : EXACT }, anomaly };
  return {
    finding: 'disturbed',
    result: {
      outcome: 'error',
      cause: 'device',
      message: `No verdict, because ${culprit} failed meanwhile. ${failure.message}`,
    },
    // An event has failed its unit already.
    otherUnit: crash ? undefined : { unit: culprit, failure: { ...failure, evidence: EXACT } },
    anomaly,
  };
}

async function isBenchSeenAtFault(bench: Bench, work: Work, anomaly: Anomaly): Promise<boolean> {
  const { unit } = work;
  if (anomaly.kind === 'stray' || anomaly.kind === 'no-effect' || otherGearIn(bench, work, anomaly))
    return true;
  if (anomaly.kind === 'gone') return false;
  const isSilence = anomaly.kind === 'silence';
  const others = bench
    .bus()
    .witnesses.addresses.filter((address) => unit.role !== 'slave' || address !== unit.address);
  if (isSilence && others.length > 0) return true;
  if (bench.untrimmed.length > 0 || bench.state.name === 'off') return true;
  await bench.bus().settle();
  const framing = await bringInStep(bench.bus());
  return framing === 'was out of step' || (framing === undefined && others.length > 0);
}

async function onRealLink(
  bench: Bench,
  work: Work,
  seen: Seen,
  anomaly: Anomaly | undefined,
): Promise<Assessment> {
  const failure = failureIn(bench, work, seen);
  const place = placeOf(failure, seen.log);
  if (!anomaly) return { finding: 'unexplained', result: failure, failure, place };
  if (work.runs !== 'once' && !(await isBenchSeenAtFault(bench, work, anomaly)))
    return { finding: 'unexplained', result: failure, failure, place, anomaly };
  // Gear that jams the bus, or answers out of turn, does so at the same frame each time. So does a switch that is noisy.
  const followsFrame = seen.log.some(({ answer }) => typeof answer === 'number') || work.runs === 'test';
  const mayBeGear =
    anomaly.kind !== 'no-effect' &&
    followsFrame &&
    seen.log.findLast(({ probe }) => !probe)?.frame !== undefined &&
    !otherGearIn(bench, work, anomaly);
  return {
    finding: 'disturbed',
    result: resultOf(anomaly, 'bench'),
    anomaly,
    ...(mayBeGear && { failure, place }),
  };
}

export async function assess(bench: Bench, work: Work, seen: Seen): Promise<Assessment> {
  const [{ result }, isExact] = [seen, isLinkExact(bench)];
  // A suite that broke off may have left the bench in any state.
  const fault = result.cause === 'input' && (!isExact || bench.state.name === 'off') ? undefined : seen.fault;
  const anomaly = fault instanceof Anomaly ? fault : undefined;
  if (result.outcome === 'not-run') return { finding: 'decisive', result };

  const own = seen.events.filter(({ unit }) => unit === (work.about ?? work.unit.name));
  if (own.length > 0 && work.runs !== 'housekeeping') {
    const also = anomaly || result.outcome === 'failed' ? failureIn(bench, work, seen) : undefined;
    return { finding: 'decisive', result: { ...failureByEvents(own, also), evidence: SEEN }, anomaly };
  }
  // Where the link adds no delay, only the gear can have made the steps slow.
  const hasFailedForSure =
    isExact && result.outcome === 'failed' && !(fault instanceof TooSlow && bench.link().latenessMs > 0);
  if (fault && !anomaly && !hasFailedForSure)
    return { finding: 'disturbed', result: resultOf(fault, 'bench') };
  if (!anomaly && result.outcome !== 'failed')
    return { finding: result.outcome === 'passed' ? 'passed' : 'decisive', result };
  if (isExact) return onExactLink(bench, work, seen, anomaly);
  // A flash or a trim checks its own evidence before it says that the part failed.
  if (work.runs === 'once' && !anomaly) return { finding: 'decisive', result };
  return onRealLink(bench, work, seen, anomaly);
}
