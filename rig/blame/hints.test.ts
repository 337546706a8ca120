import { expect } from 'chai';
import { benchFile, cli } from '../../testing/cli.ts';
import { suiteFile } from '../../testing/own-suite.ts';
import { editedGear } from '../../testing/programs.ts';

const test = (slave, ...args) =>
  cli([
    'test',
    '--bench',
    benchFile({ twin: { slaves: [{ address: 0, ...slave }, { address: 1 }] } }),
    ...args,
  ]);

describe('a key of the bench file #long', () => {
  it('is suggested for gear that saves late, which then passes', async function () {
    const program = [
      editedGear(this, 'edition1', ['TICKS_PER_SECOND : 1)', 'TICKS_PER_SECOND : 5 * TICKS_PER_SECOND)']),
    ];
    const ids = ['--id', 'persist-settings,persist-address,persist-random-address,power-on-stored-level'];
    const without = await test({ program }, ...ids);
    expect([without.status, without.stdout.includes('"savesWithinMs"')]).to.deep.equal([1, true]);
    expect((await test({ program, savesWithinMs: 5000 }, ...ids)).status).to.equal(0);
    const tooShort = await test({ program, savesWithinMs: 3000 }, ...ids);
    expect([tooShort.status, tooShort.stdout.includes('"savesWithinMs"')]).to.deep.equal([1, false]);
  });

  it('gives tests the time to save, and does not shorten that of DALI-2', async () => {
    const suite = suiteFile("it('a', () => measure('ms', bench.savesWithinMs));");
    const times = [];
    for (const slave of [{}, { savesWithinMs: 5000 }, { savesWithinMs: 5000, edition: 2 }])
      times.push((await test(slave, suite)).record().cases[0].measurements[0].value);
    expect(times).to.deep.equal([0, 5100, 30_600]);
  });

  it('is suggested for gear with no lamp sensing, whose tests are then skipped', async function () {
    const program = [editedGear(this, 'edition0', ['lamp_failed = !is_connected;', ''])];
    const ids = ['--id', 'lamp-failure-status,physical-lamp-out,level-direct'];
    const hints = (await test({ program }, ...ids)).record().cases.flatMap(({ hint }) => hint ?? []);
    expect(hints.filter((hint) => hint.includes('"sensesLamp: false"'))).to.have.length(1);
    const { status, stdout } = await test({ program, sensesLamp: false }, ...ids);
    expect([status, stdout.includes('2 rules: needs gear that senses its lamp')]).to.deep.equal([0, true]);
  });

  it('is not suggested for gear that senses its lamp and reports it wrongly', async function () {
    const program = [editedGear(this, 'edition0', ['if (lamp_failed) bits |= 0x02;', ''])];
    const [{ outcome, hint }] = (await test({ program }, '--id', 'lamp-failure-status')).record().cases;
    expect([outcome, hint]).to.deep.equal(['failed', undefined]);
  });
});

describe("a printf on a program slave's standard output #long", () => {
  it('gets a hint about standard error', async function () {
    const edit = [
      '  answer = DALI_RIG_NO_ANSWER;',
      'if (frame == 0x0100) printf("off\\n"); answer = DALI_RIG_NO_ANSWER;',
    ];
    const program = [
      editedGear(this, 'edition0', ['#include <math.h>', '#include <math.h>\n#include <stdio.h>'], edit),
    ];
    const { record } = await test({ program }, suiteFile("it('a', () => gear.send('off'));"));
    expect(record().cases[0].message).to.include('print any log to standard error');
  });
});
