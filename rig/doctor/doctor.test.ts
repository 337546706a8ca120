import { expect } from 'chai';
import { twinBench } from '../../tools/twin-job.ts';
import { Doctor } from './doctor.ts';

async function examined(section, sabotage = () => undefined) {
  const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, { address: 1 }], ...section });
  await bench.booted();
  await sabotage({ bench, twin });
  const findings = [];
  await new Doctor(bench, new AbortController().signal, (finding) => findings.push(finding)).examine();
  await bench.close();
  return {
    twin,
    all: findings.map(({ message }) => message).join('\n'),
    problems: findings
      .filter(({ status }) => status === 'problem')
      .map(({ part, message }) => `${part}: ${message}`),
  };
}

const unswitched = ({ bench }) => delete bench.parts.power;

describe('the doctor', () => {
  it('finds nothing wrong with a good bench, having tried each kind of switch', async () => {
    const { problems, all } = await examined({});
    expect(problems).to.deep.equal([]);
    expect(all).to.match(/silences the bus[^]*lamp goes out[^]*goes silent[^]*own port[^]*monitor mode/);
  });

  it('finds the two cables swapped', async () => {
    const swap = ({ bench, twin }) =>
      unswitched({ bench }) && Object.assign(bench.parts, { serial: twin.monitor, monitor: twin.serial });
    expect((await examined({}, swap)).problems.join()).to.match(/two cables are swapped/);
  });

  it('finds an untrimmed master', async () => {
    const unknown = async ({ bench }) => {
      bench.parts.store.note('master', { untrimmed: undefined });
      await bench.restart({ name: 'running' });
    };
    expect((await examined({ master: { trimmed: false } }, unknown)).problems.join()).to.match(/streams 55/);
  });

  it('finds a slave that nobody knew was untrimmed, and does not spoil it', async () => {
    const { problems, twin } = await examined({ slaves: [{ address: 0 }, { trimmed: false }] }, ({ bench }) =>
      bench.parts.store.note('slave1', { untrimmed: undefined }),
    );
    expect([
      problems.join().includes('Untrimmed: slave1'),
      twin.unit('slave1').chip.memory[0xfdff],
    ]).to.deep.equal([true, 0xff]);
  });

  it('puts framing back in step, and says so', async () => {
    const { problems, all } = await examined(
      {},
      (rig) => unswitched(rig) && rig.twin.serial.carry('to-board', 0x0b),
    );
    expect([problems, all.includes('out of step')]).to.deep.equal([[], true]);
  });

  it('only warns of a fault that passes', async () => {
    const faults = [{ kind: 'stray-byte', direction: 'to-host', atSeconds: 2.5 }];
    const { problems, all } = await examined({ faults }, unswitched);
    expect([problems, all.match(/Seen once: A stray byte/g)?.length]).to.deep.equal([[], 1]);
  });

  it('finds that there is no gear', async () =>
    expect((await examined({ slaves: [] })).problems.join()).to.match(/No gear answers/));

  for (const target of ['power', 'busShort', 'slave1.lampOut', 'slave1.serialCable', 'slave1.monitorCable']) {
    it(`finds a dead ${target} relay, and nothing else`, async () => {
      const { problems } = await examined({ faults: [{ kind: 'dead-relay', target }] });
      expect(problems.map((problem) => problem.split(':')[0])).to.deep.equal([target.replace('.', ' ')]);
    });
  }
});
