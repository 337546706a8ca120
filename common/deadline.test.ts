import { expect } from 'chai';
import { rejection } from '../testing/outside.ts';
import { withDeadline } from './deadline.ts';

describe('a deadline', () => {
  it('ends a wait for what never comes', async () => {
    expect((await rejection(withDeadline(new Promise(() => undefined), 30, 'Late.'))).message).to.equal(
      'Late.',
    );
  });

  it('does not blame the other end for a stall of this process', async () => {
    const twoTurnsLater = new Promise((resolve) => setImmediate(() => setImmediate(resolve, 'reply')));
    const reply = withDeadline(twoTurnsLater, 200, 'Late.');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    expect(await reply).to.equal('reply');
  });
});
