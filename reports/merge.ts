import { InputError } from '../common/errors.ts';
import { rounded } from '../common/format.ts';
import { combined } from './events.ts';
import type { Case, Coverage, LeftOut, RunRecord, UnitRecord } from './record.ts';
import { describeBench, byGravity, groupBy } from './summary.ts';

export interface NamedRecord {
  path: string;
  record: RunRecord;
}

/** Returns what is missing. Throws if the runs are not shards of one plan. */
function missingShards(inputs: NamedRecord[]): RunRecord['problems'] {
  const sharded = inputs.filter(({ record }) => record.shard);
  const first = sharded.at(0);
  if (!first?.record.shard) return [];
  const { count, plan } = first.record.shard;
  const seen = new Map<number, string>();
  for (const { path, record } of sharded) {
    const { index = 0, ...shard } = record.shard ?? { count: 0, plan: '' };
    if (shard.count !== count || shard.plan !== plan) {
      throw new InputError(
        `${path} and ${first.path} are shards of different plans. Give every shard the same suites, filters, units, --slow and count.`,
      );
    }
    const other = seen.get(index);
    if (other)
      throw new InputError(`${other} and ${path} are both shard ${index}/${count}. Give each shard once.`);
    seen.set(index, path);
  }
  const missing = Array.from({ length: count }, (_, index) => index + 1).filter((index) => !seen.has(index));
  return missing.map((index) => ({
    cause: 'input',
    message: `Shard ${index}/${count} is missing, so its tests have no verdict. Run it, and merge again.`,
  }));
}

/** The runs that do not say which image a unit had, where another run tested it too. */
function unknownImages(inputs: NamedRecord[]): { path: string; unit: string }[] {
  const tested = inputs.flatMap(({ path, record }) =>
    [...new Set(record.cases.map(({ unit }) => unit))].map((unit) => ({
      path,
      unit,
      image: record.units.find(({ name }) => name === unit)?.image,
    })),
  );
  return tested.filter(
    ({ path, unit, image }) => !image && tested.some((other) => other.unit === unit && other.path !== path),
  );
}

function mergeUsage(usages: NonNullable<UnitRecord['usage']>[]): UnitRecord['usage'] {
  const longest = usages.toSorted((a, b) => b.maskedMs - a.maskedMs).at(0);
  return (
    longest && {
      ...longest,
      stackBytes: Math.max(...usages.map(({ stackBytes }) => stackBytes)),
      stackRoom: Math.min(...usages.map(({ stackRoom }) => stackRoom)),
      flashErases: usages.reduce((sum, { flashErases }) => sum + flashErases, 0),
    }
  );
}

/** Only what every run missed is missed. */
function mergeCoverage(coverages: Coverage[]): Coverage | undefined {
  const missedByAll = (key: 'missedLines' | 'missedFunctions'): string[] =>
    coverages
      .map((each) => new Set(each[key]))
      .reduce((missed, own) => missed.filter((name) => own.has(name)), coverages[0][key]);
  return (
    coverages.at(0) && {
      ...coverages[0],
      missedLines: missedByAll('missedLines'),
      missedFunctions: missedByAll('missedFunctions'),
    }
  );
}

export function mergeUnits(units: UnitRecord[], imageInDoubt = false): UnitRecord {
  const hashes = new Set(units.flatMap(({ image }) => image?.sha256 ?? []));
  if (hashes.size > 1)
    throw new InputError(
      `The runs have different images on ${units[0].name}, so they are not one run. Compare them with "report diff".`,
    );
  return {
    ...(Object.assign({}, ...units) as UnitRecord),
    ...(imageInDoubt && { image: undefined }),
    stores: units.reduce((sum, { stores }) => sum + stores, 0),
    usage: mergeUsage(units.flatMap(({ usage }) => (usage?.stackBytes ? usage : []))),
    coverage: mergeCoverage(units.flatMap(({ coverage }) => coverage ?? [])),
  };
}

function gravest(cases: Case[]): Case {
  const [kept, ...rest] = cases.toSorted(byGravity);
  const others = rest
    .filter(({ outcome }) => outcome !== kept.outcome && outcome !== 'skipped')
    .map(({ outcome, message, symptom, cause }) => ({ outcome, message, symptom, cause, log: [] }));
  return { ...kept, otherAttempts: [...kept.otherAttempts, ...others] };
}

export function mergeLeftOut(all: LeftOut[]): LeftOut[] | undefined {
  const merged = groupBy(all, ({ unit, reason }) => JSON.stringify([unit, reason])).map(([, same]) => ({
    ...same[0],
    ids: [...new Set(same.flatMap(({ ids }) => ids))],
  }));
  return merged.length > 0 ? merged : undefined;
}

export const distinct = <T>(items: T[]): T[] =>
  groupBy(items, (each) => JSON.stringify(each)).map(([, [first]]) => first);

export function merge(inputs: NamedRecord[]): RunRecord {
  const records = inputs.map(({ record }) => record);
  const total = (pick: (record: RunRecord) => number): number =>
    rounded(records.reduce((sum, record) => sum + pick(record), 0));
  const benches = distinct(records.flatMap((record) => record.benches));
  const cases = records.flatMap((record) =>
    record.cases.map((each) =>
      benches.length > 1 ? { bench: describeBench(record.benches[0]), ...each } : each,
    ),
  );
  const unknown = unknownImages(inputs);
  return {
    format: 'dali-rig/run',
    version: 1,
    rigVersion: [...new Set(records.map(({ rigVersion }) => rigVersion))].join(', '),
    startedAt: records.map(({ startedAt }) => startedAt).sort()[0],
    wallSeconds: total(({ wallSeconds }) => wallSeconds),
    benchSeconds: total(({ benchSeconds }) => benchSeconds),
    benches,
    units: groupBy(
      records.flatMap(({ units }) => units),
      ({ name }) => name,
    ).map(([name, units]) =>
      mergeUnits(
        units,
        unknown.some(({ unit }) => unit === name),
      ),
    ),
    cases: groupBy(cases, ({ unit, id }) => JSON.stringify([unit, id])).map(([, same]) => gravest(same)),
    leftOut: mergeLeftOut(records.flatMap(({ leftOut = [] }) => leftOut)),
    problems: distinct([...missingShards(inputs), ...records.flatMap(({ problems }) => problems)]),
    notes: [
      ...new Set(records.flatMap(({ notes }) => notes)),
      ...groupBy(unknown, ({ unit }) => unit).map(
        ([unit, runs]) =>
          `The image on ${unit} is unknown in ${runs.map(({ path }) => path).join(', ')}, so nothing shows that the runs tested the same firmware.`,
      ),
    ],
    events: combined(records.flatMap(({ events = [] }) => events)),
    log: records.flatMap(({ log }) => log),
  };
}
