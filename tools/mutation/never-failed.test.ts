import { expect } from 'chai';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import { sourcesWith, writtenFaults } from './never-failed.ts';

describe('the written faults', () => {
  it('name every built-in test, and no other', async () => {
    const named = new Set(writtenFaults().flatMap(({ name }) => name.split(' ')));
    expect([...named]).to.have.members((await loadSuites([])).map(({ id }) => id));
  });

  it('edit only text that the firmware has', () => {
    for (const fault of writtenFaults()) expect(() => sourcesWith(fault)).not.to.throw();
  });
});
