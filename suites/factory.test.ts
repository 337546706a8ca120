import { expect } from 'chai';
import { benchFile, cli, cliProcess } from '../testing/cli.ts';
import { editedSlave } from '../testing/faulty-firmware.ts';
import { editedGear } from '../testing/programs.ts';
import { runSuites, twinBench } from '../tools/twin-job.ts';

const FROM_BLANK = 'if (settings.fade_rate == ERASED) settings_reset();';
const startingWith = (code) => [
  FROM_BLANK,
  `if (settings.fade_rate == ERASED) { settings_reset(); ${code}; }`,
];
const verdictIn = ({ cases }) => {
  const { outcome, message } = cases.find(({ id }) => id === 'factory-settings');
  return message ?? outcome;
};

async function judged(section, options?, prepare?) {
  const { bench, twin } = await twinBench(section, options);
  prepare?.(twin);
  const record = await runSuites(bench, {
    ids: ['reset-limits', 'factory-settings'],
    first: ['reset-limits'],
  });
  await bench.close();
  return verdictIn(record);
}

describe('the settings before the first RESET #long', () => {
  for (const [code, message] of [
    ['', 'passed'],
    ['settings.fade_rate = 0', 'FADE RATE was 0, outside 1 to 15'],
    ['settings.min_level = 200; settings.max_level = 100', 'MIN LEVEL was 200, outside 1 to 100'],
    ['settings.power_on_level = 0', 'POWER ON LEVEL was 0, outside 1 to 254'],
    ['settings.fade_time = 1', 'FADE TIME was 1, not 0'],
    ['settings.scenes[15] = 0', 'scene 15 was 0, not MASK'],
    ['settings.groups[1] = 1', 'it was in group 8'],
    ['settings.random_address[0] = 0', 'the random address was not FFFFFF'],
  ]) {
    it(`give "${message}", even after another test's RESET`, async function () {
      const program = [editedGear(this, 'edition0', startingWith(code))];
      expect(await judged({ slaves: [{ address: 0, program }] })).to.include(message);
    });
  }

  it('may be any in their ranges, and none outside, where the storage was not blank', async () => {
    const withFadeRate = (rate) =>
      judged({ slaves: [{ address: 0 }] }, { asHardware: true }, (twin) => {
        twin.board.slaves[0].chip.memory[0xfd84] = rate;
      });
    expect(await withFadeRate(3)).to.equal('passed');
    expect(await withFadeRate(0)).to.include('FADE RATE was 0');
  });

  it('do not include a random address that the rig had it draw', async () => {
    expect(await judged({ interface: 'luba', slaves: [{}, { address: 1 }] })).to.equal('passed');
  });

  it('are judged on an image that "run" flashes, with --jobs and --shuffle too', async function () {
    const image = editedSlave(this, startingWith('settings.scenes[3] = 9'));
    const { record } = await cli(['run', '--image', image, '--id', 'factory-settings']);
    expect(verdictIn(record())).to.include('scene 3 was 9');
    const bench = benchFile({ twin: { slaves: [{ image }] } });
    const shared = await cliProcess([
      'test',
      'reset',
      'factory',
      '--bench',
      bench,
      '--jobs',
      '2',
      '--shuffle',
      '3',
    ]);
    expect(verdictIn(shared.record())).to.include('scene 3 was 9');
  });
});
