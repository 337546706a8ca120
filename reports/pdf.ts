import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import which from 'which';
import { InputError, messageOf } from '../common/errors.ts';
import { withDeadline } from '../common/deadline.ts';
import { html } from './html/markup.ts';
import { htmlOf } from './html/page.ts';
import type { RunRecord } from './record.ts';
import { describeOrigin } from './summary.ts';

const PRINT_MS = 120_000;
const ON_PATH = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'microsoft-edge',
  'chrome',
  'msedge',
];
const INSTALLED = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge',
  ...[process.env.PROGRAMFILES, process.env['PROGRAMFILES(X86)'], process.env.LOCALAPPDATA].flatMap((root) =>
    root
      ? [
          join(root, 'Google', 'Chrome', 'Application', 'chrome.exe'),
          join(root, 'Microsoft', 'Edge', 'Application', 'msedge.exe'),
        ]
      : [],
  ),
];

export function findBrowser(): string | undefined {
  return [
    ...ON_PATH.map((name) => which.sync(name, { nothrow: true }) ?? ''),
    ...INSTALLED,
    chromium.executablePath(),
  ].find(existsSync);
}

export async function launchBrowser(executablePath = findBrowser()): Promise<Browser> {
  if (!executablePath)
    throw new InputError(
      'A PDF needs Chromium, Chrome or Edge, and none was found. Install one, or give its path with --browser. You can also print report.html from any browser.',
    );
  try {
    return await chromium.launch({
      executablePath: which.sync(executablePath, { nothrow: true }) ?? executablePath,
      timeout: PRINT_MS,
    });
  } catch (error) {
    throw new InputError(
      `The browser ${executablePath} does not start (${messageOf(error).split('\n')[0]}). Give another with --browser.`,
    );
  }
}

export async function pdfOf(record: RunRecord, browserPath?: string): Promise<Buffer> {
  const browser = await launchBrowser(browserPath);
  try {
    const page = await browser.newPage({ javaScriptEnabled: false, colorScheme: 'light' });
    await page.setContent(htmlOf(record, { forPrint: true }), { timeout: PRINT_MS });
    const footer = html`<div
      style="font: 8px sans-serif; color: #555; width: 100%; margin: 0 16mm; display: flex; justify-content: space-between"
    >
      <span
        >DALI conformance report, ${record.startedAt.slice(0, 10)}. ${describeOrigin(record)}. Not a
        certification.</span
      >
      <span>Page <span class="pageNumber"></span> of <span class="totalPages"></span></span>
    </div>`;
    const margin = { top: '16mm', bottom: '18mm', left: '16mm', right: '16mm' };
    const printing = page.pdf({
      format: 'A4',
      margin,
      printBackground: true,
      tagged: true,
      outline: true,
      displayHeaderFooter: true,
      headerTemplate: '<span></span>',
      footerTemplate: footer.text,
    });
    return await withDeadline(printing, PRINT_MS, 'The browser did not finish printing.');
  } finally {
    await browser.close();
  }
}
