import { expect } from 'chai';
import { request } from 'node:http';
import { accessibilityProblems, browserFor } from '../../testing/browser.ts';
import { until } from '../../testing/cli.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { Panel } from './panel.ts';
import { servePanel } from './server.ts';

describe('the panel', () => {
  let [panel, server, url, ticker] = [];

  before(async () => {
    const opened = await twinBench();
    // Virtual time, on which the host is never late. This keeps it passing between actions.
    ticker = setInterval(() => opened.twin.clock.after(20, () => undefined), 20);
    panel = new Panel(opened);
    await panel.act({ action: 'scan' });
    server = await servePanel(panel, 0);
    url = `http://127.0.0.1:${server.port}/`;
  });

  after(async () => {
    clearInterval(ticker);
    server.close();
    await panel.close();
  });

  const statusOf = (headers, body = '{"action":"power","on":true}') =>
    new Promise((resolve, reject) => {
      const options = { method: 'POST', headers: { 'content-type': 'application/json', ...headers } };
      request(`${url}action`, options, (response) => resolve(response.resume().statusCode))
        .on('error', reject)
        .end(body);
    });

  it('refuses other origins and hosts, and what is not an action', async () => {
    const refused = [
      { origin: 'http://elsewhere.example' },
      { host: 'elsewhere.example' },
      { 'sec-fetch-site': 'cross-site' },
      { 'content-type': 'text/plain' },
    ];
    expect(await Promise.all(refused.map((headers) => statusOf(headers)))).to.deep.equal([
      403, 403, 403, 415,
    ]);
    expect([
      await statusOf({}, '{"action":"level"}'),
      await statusOf({}, ' '.repeat(5000)),
      await statusOf({}),
    ]).to.deep.equal([400, 413, 200]);
  });

  describe('in a browser #long', () => {
    let [browser, page] = [];
    const duties = (expected) =>
      until(
        async () =>
          (await page.locator('.duty').allTextContents()).map((text) => parseInt(text) || 0).join() ===
          expected,
      );
    const logged = async () =>
      (await page.locator('#log td:nth-child(2)').allTextContents()).reverse().join(' ');
    const setLevel = (address, level) =>
      page
        .getByRole('group', { name: `Gear ${address}` })
        .getByLabel('Level')
        .fill(String(level));

    before(async function () {
      browser = await browserFor(this);
      page = await browser.newPage();
      page.setDefaultTimeout(120_000);
      await page.goto(url);
      await page.getByRole('group', { name: 'Gear 3' }).waitFor();
    });
    after(() => browser?.close());

    it('sets a lamp, and stores and recalls a scene as table 6-1 says', async () => {
      await setLevel(1, 230);
      await duties('100,51,100,100');
      await page.getByRole('button', { name: 'Store scene 5' }).click();
      await page.getByText('254 230 254 254').waitFor();
      await setLevel(1, 0);
      await duties('100,0,100,100');
      await page.getByRole('button', { name: 'Recall scene 5' }).click();
      await duties('100,51,100,100');
      await until(async () => /02E6 .*FF21 FF45 .*0200 .*FF15 01A5 .*01A0/.test(await logged()));
    });

    it('sends a frame by name, and shows a mistake as text', async () => {
      const send = async (text) => {
        await page.getByRole('combobox', { name: 'Frame' }).fill(text);
        await page.keyboard.press('Enter');
      };
      await send('<b>x</b>');
      await page.getByText('Cannot read the frame "<b>x</b>"').waitFor();
      await send('0:query-fade');
      await page.getByRole('img', { name: 'Display: A 07' }).waitFor();
    });

    it('sends FE E6 from the knobs and the button', async () => {
      // They stand at 01 A5, from the last frame.
      for (const [knob, keys] of [
        ['Address', ['ArrowDown', 'ArrowDown', 'ArrowDown']],
        ['Command', ['PageUp', 'PageUp', 'PageUp', 'PageUp', 'ArrowUp']],
      ]) {
        for (const key of keys) await page.getByRole('spinbutton', { name: `${knob} knob` }).press(key);
      }
      await page.getByRole('img', { name: 'Display: FE:E6' }).waitFor();
      await page.getByRole('button', { name: 'Push the button' }).click();
      await duties('51,51,51,51');
      await page.getByRole('cell', { name: 'all: LEVEL 230 (from the master)' }).waitFor();
    });

    it('pulls a lamp, shorts the bus and cuts the power', async () => {
      await page.getByLabel('Pull the lamp').nth(2).check();
      await duties('51,51,0,51');
      await page.getByLabel('Short the bus').check();
      await duties('100,100,0,100');
      await page.getByLabel('Power').uncheck();
      await page.getByRole('img', { name: 'Display: blank' }).waitFor();
    });

    for (const colorScheme of ['light', 'dark']) {
      it(`meets WCAG AA in the ${colorScheme} scheme`, async () => {
        await page.emulateMedia({ colorScheme });
        expect(await accessibilityProblems(page)).to.deep.equal([]);
      });
    }
  });
});
