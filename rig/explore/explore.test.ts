import { expect } from 'chai';
import { standingOf } from '../../reports/summary.ts';
import { benchFile, cli, file } from '../../testing/cli.ts';
import { editedGear } from '../../testing/programs.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';
import { shrink } from './shrink.ts';
import { TEST_PATTERNS } from './rules.ts';
import { loadSuites } from '../runner/load-suites.ts';

const benchOf = (program, more = {}) =>
  benchFile({ twin: { slaves: [{ program: [program], address: 0 }, { address: 1 }], ...more } });
const failed = ({ cases }) => cases.filter((each) => standingOf(each) === 'failed');
const measured = ({ measurements }, name) => measurements.find((each) => each.name === name).value;

/** Only a fade to off that was broken off leaves the flag set. */
const DOWN_SWITCHES_OFF = ['  fade.ends_off = false;\n', ''];
const before = (code) => ['  edition_take_frame();', `  ${code}\n  edition_take_frame();`];

describe('explore', () => {
  it('passes the bundled slave, says what it covered, and keeps within a budget of stores', async () => {
    const { status, record } = await cli([
      'test',
      '--id',
      'explore-search,explore-saves',
      '--explore-stores',
      '75',
    ]);
    const { cases, units, notes } = record();
    expect([status, cases.map(standingOf)]).to.deep.equal([0, ['passed', 'skipped']]);
    expect(cases[1].message).to.include('--explore-stores');
    expect(measured(cases[0], 'answers judged')).to.be.above(100);
    expect(units[0].stores).to.be.within(20, 75);
    expect(notes.join()).to.match(/explore will take about .* for 1 of its 5 episodes. It plans \d+ stores/);
  });

  it('is left out by --no-slow, and on hardware, unless it is named', async () => {
    const grep = '^(level-zero|explore-saves)$';
    const idsWith = async (virtualTime, options) => {
      const { bench } = await twinBench({ slaves: [{ address: 0 }] });
      bench.parts.description.virtualTime = virtualTime;
      const { cases, leftOut } = await runSuites(bench, { grep, explore: { stores: 0 }, ...options });
      return [cases.map(({ id }) => id).join(), leftOut?.[0].ids.join()];
    };
    expect(await idsWith(true, { slow: false })).to.deep.equal(['level-zero', 'explore-saves']);
    expect(await idsWith(false, { slow: true })).to.deep.equal(['level-zero', 'explore-saves']);
    expect((await idsWith(false, { explore: { isNamed: true, stores: 0 } }))[0]).to.equal(
      'level-zero,explore-saves',
    );
  });

  it('shrinks to the steps that matter', async () => {
    const differenceOf = (steps) => ({
      ...{ reading: 'dtr', exchange: {}, objections: [] },
      trace: steps.map((step) => ({ step, name: 'level', isQuery: false, ms: 30 })),
    });
    const needed = [7, 40, 99];
    const retry = async (steps) =>
      needed.every((frame) => steps.some((step) => step.frame === frame)) ? differenceOf(steps) : undefined;
    const { trace } = await shrink(
      differenceOf([...Array(100).keys()].map((frame) => ({ frame }))),
      retry,
      () => true,
    );
    expect(trace.map(({ step }) => step.frame)).to.deep.equal(needed);
  });

  it('names only tests that exist', async () => {
    const ids = (await loadSuites([])).map(({ id }) => id);
    expect(TEST_PATTERNS.filter((pattern) => !ids.some((id) => pattern.test(id)))).to.deep.equal([]);
  });

  it('reports each of two defects once, with a replay that shows it, and lets both be known #long', async function () {
    const edits = [DOWN_SWITCHES_OFF];
    edits.push(
      before('if (address == 1 && data == STORE_FADE_RATE && level_is_fading()) settings.scenes[2] = 7;'),
    );
    const args = [
      'test',
      '--id',
      'explore-fade-broken-off,explore-fading-off',
      '--bench',
      benchOf(editedGear(this, 'edition0', ...edits)),
    ];
    const known = file('known.yaml', { version: 1, deviations: [] });
    const { status, record } = await cli([...args, '--write-known', known]);
    const findings = failed(record());
    expect([status, findings.map(({ id }) => id.replace(/up|down/, 'dim')).sort()]).to.deep.equal([
      1,
      ['finding-dim-actual-level', 'finding-store-fade-rate-scene-level'],
    ]);
    expect(
      record()
        .cases.filter(({ topic }) => topic === 'Explore')
        .map(standingOf),
    ).to.deep.equal(['blocked', 'blocked']);
    for (const { replay, log } of findings) {
      expect(log.length).to.be.below(14);
      const { json } = await cli(['send', '--json', ...replay]);
      expect(json().at(-1).answer).to.equal(log.at(-1).answer);
    }
    expect((await cli([...args, '--known', known])).status).to.equal(0);
  });

  for (const [defect, edition, id, edit, finding] of [
    [
      'a crash',
      'edition0',
      'explore-at-min',
      [
        '  fade.ticks = fade.ticks_left = ticks;',
        '  if (fade.ends_off) { volatile int each = ticks / fade.steps; }\n$&',
      ],
      '(level-zero|go-to-scene)-crash',
    ],
    [
      'a deleted address',
      'edition0',
      'explore-unselected',
      ['if (is_selected()) settings_set', 'if (is_selected() || data == 0xff) settings_set'],
      'program-short-address-',
    ],
    [
      'a bootloader',
      'edition0',
      'explore-reserved',
      before('if (address == 1 && data == 0x3a) __builtin_trap();'),
      'reserved-crash',
    ],
    [
      'a store that is never saved',
      'dali2',
      'explore-power-cuts',
      [
        '  storage_save();\n}\n\nstatic bool',
        '  if ((data & 0xf0) != REMOVE_FROM_GROUP) storage_save();\n}\n\nstatic bool',
      ],
      'power-cycle-groups',
    ],
  ])
    it(`finds ${defect}, and goes on #long`, async function () {
      const { status, record } = await cli([
        'test',
        '--id',
        id,
        '--bench',
        benchOf(editedGear(this, edition, edit)),
      ]);
      const [own] = record().cases;
      expect([status, standingOf(own), own.blockedBy.length, record().problems]).to.deep.equal([
        1,
        'blocked',
        1,
        [],
      ]);
      expect(own.blockedBy[0]).to.match(new RegExp(`^finding-${finding}|^(program|reserved|persist)-`));
    });

  const SPOILS_SCENE = (command, scene) =>
    before(
      `if (!is_special() && address & 1 && data == ${command} && level_is_fading()) settings.scenes[${scene}] = 7;`,
    );

  it('lets no known deviation of a command forgive what else that command spoils #long', async function () {
    const ignoresMask = before('if (address == 1 && data == STORE_MAX_LEVEL && dtr == 0xff) return;');
    const gear = editedGear(this, 'edition0', ignoresMask, SPOILS_SCENE('STORE_MAX_LEVEL', 2));
    const deviations = [{ id: 'max-mask', reason: 'Ignored', seen: 'MAX LEVEL: expected 203 to equal 254' }];
    const known = file('known.yaml', { version: 1, deviations });
    const args = ['test', '--id', 'explore-fading-up', '--bench', benchOf(gear), '--known', known];
    const { status, record } = await cli(args);
    expect([status, failed(record()).map(({ id }) => id)]).to.deep.equal([
      1,
      ['finding-store-max-level-scene-level'],
    ]);
  });

  it('tells apart two commands that spoil the same thing #long', async function () {
    const gear = editedGear(
      this,
      'edition0',
      SPOILS_SCENE('STEP_DOWN', 9),
      SPOILS_SCENE('STORE_FADE_RATE', 2),
    );
    const { record } = await cli(['test', '--id', 'explore-fading-up', '--bench', benchOf(gear)]);
    expect(failed(record()).map(({ id }) => id)).to.have.members([
      'finding-step-down-scene-level',
      'finding-store-fade-rate-scene-level',
    ]);
  });

  it('keeps within its budget of stores when it finds something #long', async function () {
    const bench = benchOf(editedGear(this, 'edition0', SPOILS_SCENE('STORE_MAX_LEVEL', 2)));
    const { status, record } = await cli([
      'test',
      '--id',
      'explore-fading-up',
      '--bench',
      bench,
      '--explore-stores',
      '200',
    ]);
    expect(status).to.equal(1);
    expect(record().units[0].stores).to.be.at.most(200);
  });

  it('keeps off the groups of a neighbour, when it begins on the slave port #long', async function () {
    const inGroups = editedGear(this, 'edition0', [
      '  level_start();',
      '  level_start();\n  settings.groups[0] = 8;',
    ]);
    const bench = benchFile({ twin: { slaves: [{ address: 0 }, { program: [inGroups], address: 1 }] } });
    const ids = 'once-configuration,explore-pairs,explore-groups';
    expect((await cli(['test', '--id', ids, '--bench', bench, '--explore-stores', '400'])).status).to.equal(
      0,
    );
  });

  it('passes no situation that the gear cannot be in #long', async function () {
    const gear = editedGear(this, 'dali2', ['#define VERSION_NUMBER 0x09', '#define VERSION_NUMBER 0x08']);
    const bench = benchFile({ twin: { slaves: [{ program: [gear], address: 0, busPowered: true }] } });
    const { record } = await cli([
      'test',
      '--id',
      'explore-bus-failure,explore-continuous',
      '--bench',
      bench,
    ]);
    expect(record().cases.map(standingOf)).to.deep.equal(['inapplicable', 'inapplicable']);
  });

  it('fails on a difference that does not come back #long', async function () {
    const once = before(
      'if (data == QUERY_MAX_LEVEL && level == 0 && !fopen(getenv("MARK"), "r") && fopen(getenv("MARK"), "w")) return;',
    );
    process.env.MARK = `${file('x', '')}.mark`;
    const gear = editedGear(
      this,
      'edition0',
      ['#include "storage.h"\n\n/* 110', '#include <stdio.h>\n#include <stdlib.h>\n$&'],
      once,
    );
    const { status, record } = await cli(['test', '--id', 'explore-off', '--bench', benchOf(gear)]);
    expect([status, failed(record())[0].message]).to.satisfy(
      ([code, text]) => code === 1 && text.includes('did not answer QUERY MAX LEVEL'),
    );
  });
});
