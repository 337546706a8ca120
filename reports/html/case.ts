import { duration } from '../../common/format.ts';
import {
  commandLine,
  describeAnswer,
  describeAttempt,
  describeEntry,
  disagreeingAttempts,
  factsOf,
  remarksOn,
  replayLine,
  tailOf,
} from '../details.ts';
import { describeLimits, describeValue, isOutside } from '../measurements.ts';
import type { Case, LogEntry, Measurement } from '../record.ts';
import { type Standing, STANDING_LABELS, standingOf } from '../summary.ts';
import { traceLines } from '../trace.ts';
import { html, type Markup } from './markup.ts';
import { factList } from './overview.ts';
import { waveformOf } from './waveform.ts';

export function badge(standing: Standing): Markup {
  return html`<span class="badge ${standing}"
    >${standing === 'known' ? 'known' : standing === 'inapplicable' ? 'n/a' : STANDING_LABELS[standing]}</span
  >`;
}

function framesTable(log: LogEntry[]): Markup | false {
  const { entries, omitted } = tailOf(log);
  const caption = omitted > 0 ? `Frames, after ${omitted} that are in run.json` : 'Frames';
  return (
    log.length > 0 &&
    html`<div class="scroll" tabindex="0" role="group" aria-label="Frames">
      <table class="frames">
        <caption>
          ${caption}
        </caption>
        <thead>
          <tr>
            <th class="number">ms</th>
            <th>Frame</th>
            <th>Meaning</th>
            <th>Answer</th>
          </tr>
        </thead>
        <tbody>
          ${entries.map(
            (entry) =>
              html`<tr class="${entry.probe || !entry.frame ? 'muted' : ''}">
                <td class="number">${entry.atMs.toFixed(1)}</td>
                <td><code>${entry.frame}</code></td>
                <td>${describeEntry(entry)}</td>
                <td>${describeAnswer(entry)}</td>
              </tr>`,
          )}
        </tbody>
      </table>
    </div>`
  );
}

function measurementsTable(measurements: Measurement[]): Markup | false {
  return (
    measurements.length > 0 &&
    html`<table>
      <thead>
        <tr>
          <th>Measurement</th>
          <th>Value</th>
          <th>Limits</th>
          <th>Advisory</th>
        </tr>
      </thead>
      <tbody>
        ${measurements.map(
          (each) =>
            html`<tr>
              <td>${each.name}</td>
              <td class="${isOutside(each, each) ? 'bad' : ''}">${describeValue(each)}</td>
              <td>${describeLimits(each, each.unit)}</td>
              <td>
                ${describeLimits(each.advisory ?? {}, each.unit)}${isOutside(each, each.advisory) && html` <strong>(outside)</strong>`}
              </td>
            </tr>`,
        )}
      </tbody>
    </table>`
  );
}

/** Everything about one case, for a reader who has to act on it. */
function caseDetails(each: Case): Markup {
  const showsFrames = each.outcome === 'failed' || each.outcome === 'error';
  const facts: [string, string | Markup][] = [...factsOf(each), ['Bench time', duration(each.benchSeconds)]];
  if (each.rerun) facts.push(['Run it again', html`<code class="command">${commandLine(each.rerun)}</code>`]);
  if (each.replay) facts.push(['Show it', html`<code class="command">${replayLine(each.replay)}</code>`]);
  return html`<div class="details">
    ${each.message && html`<p class="message">${each.message}</p>`}
    ${remarksOn(each).map((remark) => html`<p class="remark">${remark}</p>`)} ${factList(facts)}
    ${each.trace && html`<pre class="scroll" tabindex="0">${traceLines(each.trace).join('\n')}</pre>`}
    ${each.output && html`<pre class="scroll" tabindex="0">${each.output}</pre>`}
    ${measurementsTable(each.measurements)} ${each.waveform && waveformOf(each.waveform)}
    ${showsFrames && framesTable(each.log)}
    ${disagreeingAttempts(each).map(
      (attempt) =>
        html`<details>
          <summary>Another attempt, ${describeAttempt(attempt)}</summary>
          ${framesTable(attempt.log)}
        </details>`,
    )}
  </div>`;
}

export function caseRow(each: Case, anchor: string): Markup {
  const standing = standingOf(each);
  const hasRemark = standing === 'passed' && remarksOn(each).length > 0;
  return html`<details
    class="case"
    id="${anchor}"
    data-standing="${standing}"
    data-text="${`${each.unit} ${each.topic} ${each.title} ${each.id}`.toLowerCase()}"
  >
    <summary>
      ${badge(standing)}<span class="title"
        >${each.title}${hasRemark && html` <span class="flag">see remark</span>`}</span
      ><code class="muted">${each.id}</code>
    </summary>
    ${caseDetails(each)}
  </details>`;
}

export function printedRow(each: Case): Markup {
  const standing = standingOf(each);
  const values =
    each.measurements.length === 1
      ? `${each.measurements[0].name}: ${describeValue(each.measurements[0])}`
      : undefined;
  const asides = [
    each.outcome === 'skipped' || standing === 'passed' ? (each.message ?? values) : undefined,
    ...(standing === 'passed' ? remarksOn(each) : []),
  ];
  return html`<tr>
    <td class="standing">${badge(standing)}</td>
    <td>${each.title}${asides.map((aside) => aside && html` <span class="muted">(${aside})</span>`)}</td>
    <td class="id"><code class="muted">${each.id}</code></td>
  </tr>`;
}
