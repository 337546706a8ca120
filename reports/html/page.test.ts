import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { accessibilityProblems, browserFor } from '../../testing/browser.ts';
import { file } from '../../testing/cli.ts';
import { rejection, tool } from '../../testing/outside.ts';
import { mixedRecord, NASTY_AS_SHOWN } from '../../testing/records.ts';
import { pdfOf } from '../pdf.ts';
import { htmlOf } from './page.ts';

describe('the HTML report', () => {
  it("has the verdict and every case, with a user's markup as text", () => {
    const record = mixedRecord();
    record.cases[0].title = '<img src=x>';
    const page = htmlOf(record);
    expect(page).to.include('The device failed').and.include('img src=x').and.not.include('<img');
    for (const { id } of record.cases) expect(page).to.include(`>${id}</code>`);
  });

  it('says what to do when the browser is not there', async () => {
    expect((await rejection(pdfOf(mixedRecord(), '/no/such/browser'))).message).to.match(
      /does not start.*--browser/,
    );
  });
});

describe('the HTML report in a browser #long', () => {
  let [browser, page, complaints] = [];

  before(async function () {
    browser = await browserFor(this);
  });
  after(() => browser?.close());

  beforeEach(async () => {
    page = await (await browser.newContext({ offline: true })).newPage();
    complaints = [];
    page
      .on('console', (message) => complaints.push(message.text()))
      .on('pageerror', (error) => complaints.push(error.message));
    await page.goto(pathToFileURL(file('report.html', htmlOf(mixedRecord()))).href);
  });

  const shown = () => page.locator('.case:visible > summary > code').allTextContents();

  it('leads with the verdict and where it came from, and needs no network', async () => {
    expect(await page.locator('header').innerText()).to.match(
      /The device failed[^]*2 passed, 2 failed, 1 error[^]*Software twin, not hardware/,
    );
    expect(await page.locator('svg polyline').count()).to.equal(1);
    expect(complaints).to.deep.equal([]);
  });

  it('filters by text and by outcome', async () => {
    await page.getByLabel('Filter the tests').fill('holds un');
    expect(await shown()).to.deep.equal(['unplugged', 'rerun']);
    await page.getByLabel('passed (2)').uncheck();
    expect(await shown()).to.deep.equal(['unplugged']);
  });

  it('goes from a finding to its frames by keyboard alone', async () => {
    await page.getByRole('link', { name: 'holds bad' }).focus();
    await page.keyboard.press('Enter');
    await page.getByRole('cell', { name: 'gear 0: QUERY MIN LEVEL' }).first().waitFor();
    expect(await page.locator('.case[open]').innerText()).to.match(
      /Expected\s+1 \(01 hex\)\s+Seen\s+100 \(64 hex\)[^]*dali-rig test --id bad/,
    );
  });

  it('keeps markup and control characters as visible text', async () => {
    expect([await page.locator('img').count(), await page.locator('.what').nth(1).innerText()]).to.deep.equal(
      [0, NASTY_AS_SHOWN],
    );
  });

  for (const colorScheme of ['light', 'dark']) {
    it(`meets WCAG AA in the ${colorScheme} scheme`, async () => {
      await page.emulateMedia({ colorScheme });
      await page.locator('details').evaluateAll((all) => all.forEach((each) => (each.open = true)));
      expect(await accessibilityProblems(page)).to.deep.equal([]);
    });
  }

  it('prints as a PDF with numbered pages and nothing folded away', async function () {
    const text = execFileSync(tool(this, 'pdftotext'), ['-', '-'], {
      input: await pdfOf(mixedRecord()),
      encoding: 'utf8',
    });
    for (const part of [
      'The device failed',
      'Page 1 of',
      'Not a certification',
      'MIN LEVEL: expected 100 to equal 1',
      'source: table A-1',
      'Edition 0 (IEC 60929 annex E)',
      'Known deviation: Defect 2.',
      '<img src=x onerror=alert(1)>',
      '\\x00',
    ])
      expect(text).to.include(part);
  });
});
