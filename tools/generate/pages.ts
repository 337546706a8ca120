import { z } from 'zod';
import { groupBy } from '../../reports/summary.ts';
import { benchSchema } from '../../rig/bench/schema.ts';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import { NEED_MEANINGS } from '../../rig/runner/needs.ts';

const INTRODUCTION = `<!-- Written by "npm run generate" from the suites. Do not edit. -->

# The tests

COUNT tests, each of one rule of DALI edition 0 (IEC 60929 annex E). Passing them is no certification.
[Running the tests](running-tests.md) says how to select and run them.

## What is not tested

- Electrical limits, bit timing, and tolerance of malformed frames. The bench cannot vary or see them.
- The earliest allowed answer (7 Te). The bench resolves only answers that are clearly late.
- What later editions added: DTR1 and DTR2, memory banks, DAPC sequences, extended fade times, device types.
- Rules that edition 0 probably leaves undefined: fade times and rates above 15, and a second PHYSICAL SELECTION.

Gear that reports edition 1 or DALI-2 runs every test whose rule still holds, and skips the others.

## Sources

The standard's own text was not available. The DRM004 manual is cited directly. The other rules come from a survey of
vendor documents (Renesas application note R01AN1115, Beckhoff's DALI manuals, zencontrol's dimming table) and of code
written against the standard (python-dali, dali-sim, oxidali, and two open gear stacks that the survey calls AM and ST).

## Limits

A limit that no source confirms is advisory: it is shown, and fails nothing. Each has an outer bound that no reading of
the sources allows, and that one fails the test.

| Measurement | Outer bound |
| --- | --- |
| Fade time and fade rate | 0.78 to 1.27 times the nominal value. Beyond that it is within 10 % of the table's next entry. |
| Power-on delay | 0.3 to 0.9 s, plus the bench's \`powerOnMs\` |
| Light at a level | Twice the curve's value plus 3 % of full light. At level 230, 15 to 85 %. |

A measurement whose uncertainty spans a limit is repeated or gets no verdict. It never passes.

## Needs

| Need | The bench must have |
| --- | --- |
${Object.entries(NEED_MEANINGS)
  .map(([need, meaning]) => `| \`${need}\` | ${meaning} |`)
  .join('\n')}
`;

async function testsPage(): Promise<string> {
  const definitions = await loadSuites([]);
  const sections = groupBy(definitions, ({ suite }) => suite).map(([suite, tests]) => {
    const rows = tests.map(({ id, topic, title, source = '', editions = [0, 1, 2], needs = [], tags }) =>
      [
        `\`${id}\``,
        `${topic}: ${title}`,
        source,
        editions.join(', '),
        [...needs.map((need) => `\`${need}\``), ...tags.map((tag) => `#${tag}`)].join(' '),
      ].join(' | '),
    );
    return [
      `## Suite \`${suite}\``,
      '',
      '| Id | Rule | Source | Editions | Needs and tags |',
      '| --- | --- | --- | --- | --- |',
      ...rows.map((row) => `| ${row} |`),
      '',
    ].join('\n');
  });
  return [INTRODUCTION.replace('COUNT', String(definitions.length)), ...sections].join('\n');
}

/** The committed files that follow from the source alone, by path. */
export async function generatedPages(): Promise<Record<string, string>> {
  const schema = {
    title: 'A dali-rig bench file',
    ...z.toJSONSchema(benchSchema, { io: 'input', target: 'draft-7' }),
  };
  return { 'docs/tests.md': await testsPage(), 'bench.schema.json': `${JSON.stringify(schema, null, 2)}\n` };
}
