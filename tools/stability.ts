/** Runs the whole suite under many seeds, each in another order and with other clock errors, and compares the verdicts. */
import { parseArgs } from 'node:util';
import { describeTally, verdictOf } from '../reports/summary.ts';
import { KnownDeviations } from '../rig/recording/known.ts';
import { NEED_MEANINGS } from '../rig/runner/needs.ts';
import { inParallel, serveTasks } from './pool.ts';
import { manualImage, NO_REFERENCE, runSuites, twinBench } from './twin-job.ts';

interface Task {
  seed: number;
  slave: 'bundled' | 'manual';
  slow: boolean;
}

interface Result {
  summary: string;
  surprises: string[];
}

async function runOne({ seed, slave, slow }: Task): Promise<Result> {
  const image = slave === 'manual' ? manualImage('slave') : undefined;
  const master = seed % 2 === 0 ? manualImage('master') : undefined;
  const asHardware = seed % 4 >= 2;
  const adapter = asHardware ? { latencyMs: 16, jitterMs: 2 } : {};
  const { bench } = await twinBench(
    {
      seed,
      adapter,
      master: { image: master },
      slaves: [0, 1].map((address) => ({ image, address })),
    },
    { asHardware },
  );
  const record = await runSuites(bench, {
    shuffle: seed,
    slow,
    skipTags: ['explore'],
    known: KnownDeviations.read(image && 'drm004'),
  });
  const unexpected = record.cases.filter((each) => {
    const excuses = [
      ...(slow ? [] : ['--slow']),
      ...(asHardware ? [NEED_MEANINGS.waveforms, NEED_MEANINGS.edges] : []),
    ];
    const isExcused = each.outcome === 'skipped' && excuses.some((text) => each.message?.includes(text));
    return each.known ? each.known.state !== 'as-listed' : each.outcome !== 'passed' && !isExcused;
  });
  const surprises = [
    ...unexpected.map(({ id, outcome, message = '' }) => `${id} ${outcome} ${message}`),
    ...record.problems.map(({ message }) => message),
  ];
  const reruns = record.cases.filter(({ otherAttempts }) => otherAttempts.length > 0).map(({ id }) => id);
  const summary = `${verdictOf(record).name}: ${describeTally(record.cases)}; ${record.units[0].stores} stores; reruns: ${reruns.join(' ') || 'none'}`;
  return { summary: `${master ? 'manual' : 'bundled'} master, ${summary}`, surprises };
}

if (!serveTasks(runOne)) {
  const { values } = parseArgs({
    options: { seeds: { type: 'string', default: '20' }, slow: { type: 'boolean', default: false } },
  });
  if (!manualImage('slave')) console.log(`The manual's firmware is left out: it ${NO_REFERENCE}.`);
  const slaves = manualImage('slave') ? (['bundled', 'manual'] as const) : (['bundled'] as const);
  const tasks = Array.from({ length: Number(values.seeds) }, (_, index) =>
    slaves.map((slave): Task => ({ seed: index + 1, slave, slow: values.slow })),
  ).flat();
  let differing = 0;
  await inParallel<Result>(
    import.meta.url,
    tasks,
    ({ summary, surprises } = { summary: 'hung', surprises: ['it hung'] }, index) => {
      console.log(
        [`seed ${tasks[index].seed}, ${tasks[index].slave} slave, ${summary}`, ...surprises].join('\n    '),
      );
      if (surprises.length > 0) differing++;
    },
  );
  console.log(`${tasks.length - differing} of ${tasks.length} runs gave the expected verdict on every test.`);
  process.exitCode = Number(differing > 0 || tasks.length === 0);
}
