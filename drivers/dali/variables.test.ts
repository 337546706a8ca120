import { expect } from 'chai';
import { RUNNING } from '../../rig/bench/bench.ts';
import { exampleGear } from '../../testing/programs.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { Gear } from './gear.ts';
import { profileOf } from './profile.ts';
import { changeSettings, readSettings, resetValues } from './settings.ts';
import { isStored, STORED_NAMES, VARIABLES, variablesOf } from './variables.ts';

describe('the table of variables', () => {
  it('gives each edition and device type its own', () => {
    const later = (...kind) => variablesOf(...kind).filter((name) => !variablesOf(0).includes(name));
    expect([later(0, [6]), later(1, [8]), later(1, [6])]).to.deep.equal([
      [],
      ['dtr1', 'dtr2'],
      ['dtr1', 'dtr2', 'dimmingCurve', 'fastFadeTime', 'currentProtector'],
    ]);
  });

  it('agrees with the DALI-2 LED driver, which is written in C from the same references #long', async function () {
    const { bench } = await twinBench({
      interface: 'luba',
      slaves: [{ address: 0, program: [exampleGear(this, 'EDITION=dali2')] }],
    });
    try {
      const gear = new Gear(await bench.connect(), 0);
      expect((await profileOf(bench.bus(), 0)).settings).to.deep.equal(STORED_NAMES);
      const read = () => readSettings(gear, STORED_NAMES);
      const factory = await read();
      // This gear has only the standard mode.
      const highest = Object.fromEntries(
        STORED_NAMES.filter((name) => name !== 'operatingMode').map((name) => {
          const {
            list,
            range: [, top],
          } = VARIABLES[name];
          return [name, list === 'scenes' ? Array(16).fill(top - 1) : list ? [top] : top];
        }),
      );
      await changeSettings(gear, factory, highest);
      await gear.send('savePersistentVariables');
      await bench.restart(RUNNING).then(() => bench.booted());
      expect(await read()).to.deep.include(highest);
      for (const name of variablesOf(2).filter((each) => !isStored(each) && VARIABLES[each].load))
        expect(await gear.read(name), name).to.equal(VARIABLES[name].powerOn);
      await gear.send('reset');
      expect(await read()).to.deep.include(resetValues(STORED_NAMES, await gear.query('physicalMinLevel')));
    } finally {
      await bench.close();
    }
  });
});
