import { InputError } from '../../common/errors.ts';
import { Random } from '../../common/random.ts';
import type { RunRecord } from '../../reports/record.ts';
import type { PlannedCase } from '../../reports/run-events.ts';
import type { Bench } from '../bench/bench.ts';
import type { Slave, Unit } from '../bench/parts.ts';
import type { Definition } from '../runner/definitions.ts';
import { type Shard, takeShard } from '../runner/shards.ts';

/** One test on one gear, which for a test of the master is only its instrument. */
export interface Entry {
  definition: Definition;
  unit: Slave;
  planned: PlannedCase;
}

export interface PlanOptions {
  definitions: Definition[];
  runsSlow: boolean;
  shuffle?: number;
  /** Ids of tests to run before the others. */
  first?: string[];
  shard?: Shard;
  repeat?: number;
  /** The command line that runs a test again on this bench, less the test. It may name its own units. */
  rerun?: string[];
}

export function plannedCase(
  bench: Bench,
  definition: Definition,
  unit: Slave,
  { rerun, repeat }: Pick<PlanOptions, 'rerun' | 'repeat'>,
): PlannedCase {
  const { id, topic, title, source, about, tags, suite, builtIn } = definition;
  const where = bench.slaves.includes(unit) ? ['--unit', unit.name] : ['--address', String(unit.address)];
  return {
    ...{ id, topic, title, source, unit: about ?? unit.name },
    rerun: rerun && [
      ...rerun,
      ...(builtIn ? [] : [suite]),
      ...(rerun.includes('--unit') ? [] : where),
      ...['--id', id],
      ...(tags.includes('slow') ? ['--slow'] : []),
    ],
    repeats: repeat === undefined ? undefined : { runs: 0, notPassed: 0 },
  };
}

/** The tests in their order. `unplaced` are tests of slaves where only the master was named. */
export function planTests(
  bench: Bench,
  units: Unit[],
  options: PlanOptions,
): { entries: Entry[]; shard: RunRecord['shard']; unplaced: Definition[] } {
  const { shuffle, first = [], shard, runsSlow } = options;
  const asked = units.filter((unit) => unit.role === 'slave');
  // The master is tested through a slave.
  const slaves = asked.length > 0 ? asked : bench.slaves.slice(0, 1);
  const unplaced = options.definitions.filter(({ about }) => asked.length === 0 && about !== 'master');
  const all = slaves.flatMap((unit, index) => {
    const own = options.definitions.filter((each) =>
      each.about === 'master' ? index === 0 : asked.length > 0,
    );
    return (shuffle === undefined ? own : new Random(shuffle, unit.name).shuffled(own)).map((definition) => ({
      definition,
      unit,
      planned: plannedCase(bench, definition, unit, options),
    }));
  });
  if (all.length === 0)
    throw new InputError(
      'No selected test applies to these units. The master has its own suite, "master", which needs a slave.',
    );
  const taken = shard ? takeShard(all, shard, runsSlow) : { entries: all, shard };
  const isFirst = ({ definition }: Entry): number => Number(first.includes(definition.id));
  return { ...taken, entries: taken.entries.toSorted((a, b) => isFirst(b) - isFirst(a)), unplaced };
}
