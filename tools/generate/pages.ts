import { z } from 'zod';
import { groupBy } from '../../reports/summary.ts';
import { benchSchema } from '../../rig/bench/schema.ts';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import { NEED_MEANINGS } from '../../rig/runner/needs.ts';

const INTRODUCTION = `<!-- Written by "npm run generate" from the suites. Do not edit. -->

# The tests

COUNT tests, each of one rule. Passing them is no certification. This prints the same list, for any selection:

\`\`\`sh
dali-rig test --list
\`\`\`

Edition 0 is IEC 60929 annex E, edition 1 is IEC 62386-102:2009, and edition 2 is DALI-2. [Editions](editions.md) says
how a gear's is found, and [Running the tests](running-tests.md) how to select them.

## What is not tested

- Electrical limits.
- Device types other than 6, control devices, and the multi-byte reads of the 2022 edition.
- What needs a fault inside the gear: control gear failure, and an LED driver's short circuit, load and thermal failures.
- That RANDOMISE never draws FFFFFF, which no number of draws can show.
- Rules that edition 0 probably leaves undefined: fade times and rates above 15, and a second PHYSICAL SELECTION.

## Sources

The standards' own text was not available. A rule fails gear only where its sources state it. Where they disagree, the
test measures and advises.

| Name | Where to find it |
| --- | --- |
| DRM004 | Motorola's designer reference manual DRM004, on its DALI demo board |
| python-dali | github.com/sde1000/python-dali |
| oxidali | github.com/ishergin/oxidali |
| dali-sim | github.com/CodeSmithBob/dali-sim |
| amaterek/dali_slave | github.com/amaterek/dali_slave |
| dali_usb_lpc1114 | github.com/SvenHaedrich/dali_usb_lpc1114 |
| TI MSPM0 SDK | github.com/TexasInstruments/mspm0-sdk, in source/ti/dali |
| Zephyr | Zephyr's drivers/dali/timings.h |
| ST’s DALI slave library | STMicroelectronics' DALI slave library of 2012 |
| Atmel’s DALI-2 slave | Atmel's DALI-2 slave of 2016 for the ATtiny1617 |
| Renesas R01AN1115 | Renesas application note R01AN1115 |
| Beckhoff | The manuals of Beckhoff's Tc3_DALI library and KL6821 terminal |
| The DALI Alliance’s note on device type discovery | Published by that body |
| XTBA DALI Watch manual, zencontrol | The manual of XTBA's bus monitor, and zencontrol's table of the dimming curve |

## Limits

A limit that no source confirms is advisory: it is shown, and fails nothing. Each has an outer bound that no reading of
the sources allows, and that one fails the test.

| Measurement | Outer bound |
| --- | --- |
| Fade times of any kind, and fade rate | 0.78 to 1.27 times the nominal value. Beyond that it is within 10 % of the table's next entry. |
| Power-on delay | 0.3 to 0.9 s, or to 0.66 s in DALI-2, plus the bench's \`powerOnMs\` |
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
    const rows = tests.map(
      ({ id, topic, title, source = '', editions = [0, 1, 2], deviceType, needs = [], tags }) =>
        [
          `\`${id}\``,
          `${topic}: ${title}`,
          source,
          editions.join(', ') + (deviceType === undefined ? '' : `; type ${deviceType}`),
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
