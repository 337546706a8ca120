import axe from 'axe-core';
import { findBrowser, launchBrowser } from '../reports/pdf.ts';
import { missing, needsOutside } from './outside.ts';

export function browserFor(context) {
  needsOutside(context, 'Chromium');
  return launchBrowser(findBrowser() ?? missing(context, 'Chromium'));
}

export async function accessibilityProblems(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ runOnly: ["wcag2a", "wcag2aa"] })');
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}
