import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '../../common/package.ts';
import type { Case, RunRecord } from '../record.ts';
import {
  describeOrigin,
  describeTally,
  DISCLAIMER,
  groupBy,
  problemsOf,
  STANDING_LABELS,
  STANDINGS,
  tally,
  verdictOf,
} from '../summary.ts';
import { caseRow, printedRow } from './case.ts';
import { chartOf } from './chart.ts';
import { findings } from './findings.ts';
import { html, Markup } from './markup.ts';
import { aboutTheRun, overview } from './overview.ts';

const asset = (name: string): string => readFileSync(packageFile('reports', 'html', 'browser', name), 'utf8');

function header(record: RunRecord): Markup {
  const { name, headline } = verdictOf(record);
  return html`<header class="verdict ${name}">
    <p class="kicker">DALI conformance report</p>
    <h1>${headline}</h1>
    <p>
      <span class="tally">${describeTally(record.cases)}</span>
      <span class="origin">${describeOrigin(record)}</span>
    </p>
    ${problemsOf(record).map(({ message }) => html`<p class="message">${message}</p>`)}
  </header>`;
}

function filters(cases: Case[]): Markup {
  const counts = tally(cases);
  return html`<form id="filter" role="search" hidden>
    <input
      type="search"
      name="text"
      placeholder="Filter by rule, id, topic or unit"
      aria-label="Filter the tests"
    />
    ${STANDINGS.filter((standing) => counts[standing] > 0).map(
      (standing) =>
        html`<label
          ><input type="checkbox" name="standing" value="${standing}" checked /> ${STANDING_LABELS[standing]}
          (${counts[standing]})</label
        >`,
    )}
    <output class="muted" name="shown"></output>
  </form>`;
}

function tests({ cases }: RunRecord, forPrint: boolean): Markup {
  const anchors = new Map(cases.map((each, index) => [each, `case-${index}`]));
  const topic = ([name, own]: [string, Case[]]): Markup =>
    html`<section class="group">
      <h4>${name}</h4>
      ${
        forPrint
          ? html`<table class="list">
              <tbody>
                ${own.map(printedRow)}
              </tbody>
            </table>`
          : own.map((each) => caseRow(each, anchors.get(each) ?? ''))
      }
    </section>`;
  return html`<section>
    <h2>All tests</h2>
    ${!forPrint && filters(cases)}
    ${groupBy(cases, ({ unit }) => unit).map(
      ([name, own]) =>
        html`<section class="group">
          <h3>${name} <span class="muted">${describeTally(own)}</span></h3>
          ${groupBy(own, (each) => each.topic).map(topic)}
        </section>`,
    )}
  </section>`;
}

function charts({ cases }: RunRecord): Markup | false {
  const figures = cases.flatMap(({ plots, unit }) => plots.map((plot) => chartOf(plot, unit)));
  return (
    figures.length > 0 &&
    html`<section class="plots">
      <h2>Plots</h2>
      <p class="muted">The shaded band shows the limits. For the dimming curve they are advisory.</p>
      <div class="charts">${figures}</div>
    </section>`
  );
}

/** One file that needs no network. For print, nothing is folded away and there is no script. */
export function htmlOf(record: RunRecord, { forPrint = false } = {}): string {
  const script = asset('report.js');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <title>${verdictOf(record).headline}: DALI conformance report</title>
        ${new Markup(`<style>${asset('report.css')}</style>`)}
      </head>
      <body>
        ${header(record)}
        <main>
          ${overview(record)} ${findings(record, forPrint)} ${aboutTheRun(record)}
          ${forPrint && html`<p class="muted">${DISCLAIMER}</p>`} ${tests(record, forPrint)} ${charts(record)}
        </main>
        ${!forPrint && html`<footer class="muted">${DISCLAIMER}</footer>`}
        ${!forPrint && new Markup(`<script type="module">${script}</script>`)}
      </body>
    </html> `.text;
}
