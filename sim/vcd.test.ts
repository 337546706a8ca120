import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { hex } from '../common/format.ts';
import { cli } from '../testing/cli.ts';
import { tool } from '../testing/outside.ts';

describe("the twin's VCD", () => {
  it('is read back by "decode" as the frames that were sent', async () => {
    const { cwd } = await cli(['send', 'FEE6', '01A0', '--vcd', 'bus.vcd']);
    const { frames } = (await cli(['decode', 'bus.vcd', '--json'], { cwd })).json();
    expect(frames.map(({ bits, value }) => `${bits} ${hex(value, bits / 4)}`).join()).to.match(
      /16 FEE6,.*16 01A0,8 E6/,
    );
  });

  it("is read by sigrok's DALI decoder as the frames that the record lists #long", async function () {
    const sigrok = tool(this, 'sigrok-cli');
    const { status, cwd, record } = await cli([
      'test',
      '--id',
      'max-below-min,status-healthy',
      '--vcd',
      'bus.vcd',
    ]);
    expect(status).to.equal(0);
    const { log, cases } = record();
    const listed = [...log, ...cases.flatMap((each) => each.log)]
      .sort((a, b) => a.atMs - b.atMs)
      .flatMap(({ frame, copies = 1, answer }) => [
        ...Array(copies)
          .fill([frame.slice(0, 2), frame.slice(2)])
          .flat(),
        ...(typeof answer === 'number' ? [hex(answer)] : []),
      ]);
    const output = execFileSync(
      sigrok,
      ['-I', 'vcd:downsample=20', '-i', join(cwd, 'bus.vcd'), '-P', 'dali:dali=dali', '-A', 'dali=raw'],
      { encoding: 'utf8', maxBuffer: 1 << 26 },
    );
    const decoded = [...output.matchAll(/(?:Raw data|Reply): (\w\w)$/gm)].map(([, byte]) => byte);
    expect(listed).to.have.length.above(1000);
    expect(decoded).to.deep.equal(listed);
  });
});
