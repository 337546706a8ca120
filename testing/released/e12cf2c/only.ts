// Only the Mocha plugin takes `.only`. It is a sample, so it is never edited.
import { describe, expect, gear, it } from 'dali-rig';

describe('Tests', () => {
  it.only('chosen', { settings: { fadeRate: 3 } }, async () => void expect(await gear.query('fadeRate')).to.equal(3));
  it('left out', () => expect.fail());
});
describe.only('Block', () => it('inside', () => {}));
