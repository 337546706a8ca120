import { expect } from 'chai';
import { blockedUnder, findingsIn } from '../reports/causes.ts';
import { describeTally } from '../reports/summary.ts';
import { cli } from '../testing/cli.ts';
import { manualBoard } from '../testing/manual-board.ts';
import { reference } from '../testing/outside.ts';

describe('the conformance suites', () => {
  it("fail the manual's slave in just the ways that are listed #long", async function () {
    // Explore shrinks each of its many defects.
    this.timeout(3_600_000);
    const { status, record } = await cli([
      'test',
      '--bench',
      manualBoard(this, reference(this, 'images/drm004-slave.s19')),
      '--known',
      'drm004',
    ]);
    const unexpected = record().cases.filter((each) =>
      each.known ? each.known.state !== 'as-listed' : each.outcome !== 'passed' && !each.blockedBy,
    );
    expect([status, unexpected.map(({ id }) => id)], describeTally(record().cases)).to.deep.equal([0, []]);

    const failed = record().cases.filter(({ outcome }) => outcome === 'failed');
    const defectOf = ({ known }) => known.reason.split('.')[0];
    const findings = findingsIn(failed);
    expect(findings.length).to.be.at.most(1.3 * new Set(failed.map(defectOf)).size);
    const { lead, others } = findings.find((each) => each.lead.id === 'store-system-failure-level');
    const named = record().cases.filter(({ id }) => !/^(explore|finding)-/.test(id));
    expect(others.length + blockedUnder([lead], named).length).to.equal(9);
    for (const { lead, others } of findings)
      expect(
        others.map(defectOf).filter((defect) => defect !== defectOf(lead)),
        lead.id,
      ).to.deep.equal([]);
    expect(
      failed
        .filter(({ message, location }) => /expected .* to /.test(message) || !location)
        .map(({ id }) => id),
    ).to.deep.equal([]);
  });
});
