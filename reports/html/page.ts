import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { counted, duration, hex } from '../../common/format.ts';
import { packageFile } from '../../common/package.ts';
import { describeEvent, labelOf } from '../events.ts';
import type { Case, RunRecord, UnitRecord } from '../record.ts';
import {
  describeBench,
  describeImage,
  describeOrigin,
  describeTally,
  DISCLAIMER,
  groupBy,
  problemsOf,
  STANDING_LABELS,
  standingOf,
  STANDINGS,
  tally,
  uncheckedIn,
  verdictOf,
} from '../summary.ts';
import { programFacts } from '../trace.ts';
import { badge, caseDetails, caseRow, printedRow } from './case.ts';
import { chartOf } from './chart.ts';
import { html, Markup } from './markup.ts';

const asset = (name: string): string => readFileSync(packageFile('reports', 'html', 'browser', name), 'utf8');

function header(record: RunRecord): Markup {
  const { name, headline } = verdictOf(record);
  return html`<header class="verdict ${name}">
    <p class="kicker">DALI conformance report</p>
    <h1>${headline}</h1>
    <p class="tally">${describeTally(record.cases)}</p>
    <p class="origin">${describeOrigin(record)}</p>
    ${problemsOf(record).map(({ message }) => html`<p class="message">${message}</p>`)}
  </header>`;
}

function program(unit: UnitRecord): Markup | false {
  const facts = programFacts(unit).map(
    ([label, text]) =>
      html`<dt>${label}</dt>
        <dd>${text}</dd>`,
  );
  return (
    facts.length > 0 &&
    html`<h3>The program on ${unit.name}</h3>
      <dl>${facts}</dl>`
  );
}

function overview(record: RunRecord): Markup {
  const tested = record.units.filter(
    ({ name, stores }) => stores > 0 || record.cases.some(({ unit }) => unit === name),
  );
  return html`<section>
    <h2>The run</h2>
    <dl>
      <dt>Bench</dt>
      <dd>${record.benches.map(describeBench).join('; ')}</dd>
      <dt>Started</dt>
      <dd>${record.startedAt.slice(0, 19).replace('T', ' ')} UTC</dd>
      <dt>Took</dt>
      <dd>${duration(record.benchSeconds)} of bench time, in ${duration(record.wallSeconds)}</dd>
      ${
        record.shard &&
        html`<dt>Shard</dt>
          <dd>${record.shard.index} of ${record.shard.count}</dd>`
      }
      <dt>Tool</dt>
      <dd>dali-rig ${record.rigVersion}</dd>
    </dl>
    ${
      tested.length > 0 &&
      html`<div class="scroll" tabindex="0" role="group" aria-label="Units">
        <table>
          <thead>
            <tr>
              <th>Unit</th>
              <th>Address</th>
              <th>Edition</th>
              <th>Image</th>
              <th>Trim</th>
              <th>Flash stores, at most</th>
            </tr>
          </thead>
          <tbody>
            ${tested.map(
              ({ name, address, edition, image, trim, frequencyHz, stores }) =>
                html`<tr>
                  <td>${name}</td>
                  <td>${address}</td>
                  <td>${edition}</td>
                  <td title="${image?.sha256}">${describeImage(image)}</td>
                  <td>
                    ${trim !== undefined && hex(trim)}${frequencyHz !== undefined && ` (${frequencyHz} Hz)`}
                  </td>
                  <td>${stores}</td>
                </tr>`,
            )}
          </tbody>
        </table>
      </div>`
    }
    ${tested.map(program)}
    ${uncheckedIn(record.cases).map(([reason, own]) => html`<p class="remark">Unchecked: ${counted(own.length, 'rule')}: ${reason}</p>`)}
    ${record.events?.map((event) => html`<p class="${event.fails ? 'message' : 'remark'}">${labelOf(event)}: ${describeEvent(event)}</p>`)}
    ${record.notes.map((note) => html`<p class="remark">${note}</p>`)}
  </section>`;
}

function findings({ cases }: RunRecord, forPrint: boolean): Markup | false {
  const shown = forPrint ? ['failed', 'error', 'known', 'blocked'] : ['failed', 'error'];
  const found = shown.flatMap((standing) => cases.filter((each) => standingOf(each) === standing));
  const printed = (each: Case): Markup =>
    html`<article>
      <h3>${badge(standingOf(each))} ${each.unit}: ${each.id}</h3>
      ${caseDetails(each, true)}
    </article>`;
  const linked = (each: Case): Markup =>
    html`<li>
      ${badge(standingOf(each))}<span
        ><a href="#case-${cases.indexOf(each)}">${each.unit}, ${each.topic}: ${each.title}</a
        ><span class="muted what">${each.message}</span></span
      >
    </li>`;
  return (
    found.length > 0 &&
    html`<section class="findings">
      <h2>Findings</h2>
      ${
        forPrint
          ? found.map(printed)
          : html`<ul>
              ${found.map(linked)}
            </ul>`
      }
    </section>`
  );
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
          ${overview(record)} ${findings(record, forPrint)} ${charts(record)} ${tests(record, forPrint)}
        </main>
        <footer class="muted">${DISCLAIMER}</footer>
        ${!forPrint && new Markup(`<script type="module">${script}</script>`)}
      </body>
    </html> `.text;
}
