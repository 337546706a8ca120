/** Rewrites the list of tests, the bench file's JSON Schema, and the durations by which shards are balanced. */
import { writeFileSync } from 'node:fs';
import { rounded } from '../../common/format.ts';
import { packageFile } from '../../common/package.ts';
import { DURATIONS_PATH } from '../../rig/runner/selection.ts';
import { runSuites, twinBench } from '../twin-job.ts';
import { generatedPages } from './pages.ts';

for (const [path, text] of Object.entries(await generatedPages())) writeFileSync(packageFile(path), text);

const { bench } = await twinBench({ slaves: [{ address: 0 }, { address: 1 }] });
const { cases } = await runSuites(bench);
writeFileSync(
  DURATIONS_PATH,
  `${JSON.stringify(Object.fromEntries(cases.map(({ id, benchSeconds }) => [id, rounded(benchSeconds, 1)])), null, 2)}\n`,
);
