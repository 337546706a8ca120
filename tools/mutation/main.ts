/** Builds the bundled slave with one fault at a time, and counts the faults that the suites catch. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { parse } from 'yaml';
import { packageFile } from '../../common/package.ts';
import { Random } from '../../common/random.ts';
import { hashOf, type Image } from '../../drivers/images/image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import { problemsOf, verdictOf } from '../../reports/summary.ts';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import { compile, sourcesOf } from '../firmware/compile.ts';
import { inParallel, serveTasks } from '../pool.ts';
import { runSuites, scratch, twinBench } from '../twin-job.ts';
import { type Mutant, mutantsOf } from './mutants.ts';

interface Result {
  /** Stillborn: it does not compile, or compiles to the same bytes. Stopped: the run ended with no verdict, and not as a pass. */
  fate: 'stillborn' | 'failed' | 'stopped' | 'survived';
  by?: string;
}

const sources = sourcesOf('slave');
/** Only the order of the tests, so that most mutants die early. */
const LIKELY_SUITES: Record<string, string[]> = {
  'commands.c': ['levels', 'settings', 'status', 'groups'],
  'commissioning.c': ['search', 'initialisation'],
  'level.c': ['levels', 'fades', 'failures', 'power'],
  'settings.c': ['reset', 'addresses'],
};

function build({ file, source }: Mutant): Image | undefined {
  const original = hashOf(compile(sources));
  try {
    const image = compile(new Map([...sources, [file, source]]), []);
    return hashOf(image) === original ? undefined : image;
  } catch {
    return undefined;
  }
}

async function judge(mutant: Mutant): Promise<Result> {
  const image = build(mutant);
  if (!image) return { fate: 'stillborn' };
  const path = join(scratch(), 'mutant.s19');
  writeFileSync(path, formatSRecords(image, ''));
  const { bench } = await twinBench({ slaves: [{ image: path, address: 5 }, { address: 1 }] });
  const all = await loadSuites([...LIKELY_SUITES[mutant.file], 'all']);
  const definitions = [...new Set([...all.filter(({ tags }) => tags.includes('smoke')), ...all])];
  const record = await runSuites(bench, { definitions, bail: true });
  const { name } = verdictOf(record);
  const culprit = record.cases.find(({ outcome }) => outcome === (name === 'failed' ? 'failed' : 'error'));
  return name === 'passed'
    ? { fate: 'survived' }
    : { fate: name === 'failed' ? 'failed' : 'stopped', by: culprit?.id ?? problemsOf(record)[0].message };
}

if (!serveTasks(judge)) {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    options: {
      count: { ...text, default: 'Infinity' },
      seed: { ...text, default: '1' },
      grep: { ...text, default: '' },
    },
  });
  const reasons = parse(readFileSync(packageFile('tools', 'mutation', 'survivors.yaml'), 'utf8')) as Record<
    string,
    string | undefined
  >;
  const all = mutantsOf(sources);
  const chosen = new Random(Number(values.seed), 'mutants')
    .shuffled(all)
    .filter(({ name }) => new RegExp(values.grep).test(name))
    .slice(0, Number(values.count));
  const counts = { stillborn: 0, failed: 0, stopped: 0, survived: 0, unexplained: 0 };
  await inParallel<Result>(import.meta.url, chosen, (result, index) => {
    const { name } = chosen[index];
    if (!result) throw new Error(`The run hung on ${name}`);
    counts[result.fate]++;
    if (result.fate === 'survived' && !reasons[name]) counts.unexplained++;
    console.log(
      `${result.fate.padEnd(9)} ${name}\n          ${result.fate === 'survived' ? (reasons[name] ?? 'UNEXPLAINED') : (result.by ?? '')}`,
    );
  });
  const [built, caught] = [chosen.length - counts.stillborn, counts.failed + counts.stopped];
  console.log(
    `\n${chosen.length} of ${all.length} mutants drawn, ${built} built. Caught ${caught} (${((100 * caught) / built).toFixed(1)} %): ${counts.failed} by a failed test, ${counts.stopped} by a run with no verdict.`,
  );
  console.log(
    `${counts.survived} survived, ${counts.unexplained} of them with no reason in tools/mutation/survivors.yaml.`,
  );
  process.exitCode = Number(counts.unexplained > 0 || caught === 0);
}
