import { counted } from '../../common/format.ts';
import { type Finding, findingsIn } from '../causes.ts';
import { describeLocation, remarksOn } from '../details.ts';
import type { Case, RunRecord } from '../record.ts';
import { standingOf } from '../summary.ts';
import { traceLines } from '../trace.ts';
import { badge } from './case.ts';
import { html, type Markup } from './markup.ts';
import { waveformOf } from './waveform.ts';

const ruleOf = ({ topic, title }: Case): string => `${topic}: ${title}`;

/** On paper there is nothing to open, so each fault has its source and its picture in place. Its frames are in report.html. */
function printedDetails(lead: Case): Markup {
  const origin = [
    lead.unit,
    lead.id,
    describeLocation(lead.location),
    lead.source && `source: ${lead.source}`,
  ].filter(Boolean);
  return html`${remarksOn(lead).map((remark) => html`<span class="remark what">${remark}</span>`)}
    <span class="muted what">${origin.join(' · ')}</span>
    ${lead.trace && html`<pre>${traceLines(lead.trace).join('\n')}</pre>`}
    ${lead.output && html`<pre>${lead.output}</pre>`} ${lead.waveform && waveformOf(lead.waveform)}`;
}

export function findings({ cases }: RunRecord, forPrint: boolean): Markup | false {
  const shown = forPrint ? [['failed'], ['error'], ['known', 'blocked']] : [['failed'], ['error']];
  const found = shown.flatMap((standings) =>
    findingsIn(cases.filter((each) => standings.includes(standingOf(each)))),
  );
  const named = (each: Case): Markup =>
    forPrint
      ? html`${ruleOf(each)}`
      : html`<a href="#case-${cases.indexOf(each)}">${each.unit}, ${ruleOf(each)}</a>`;
  const item = ({ lead, others }: Finding): Markup =>
    html`<li>
      ${badge(standingOf(lead))}
      <div>
        <strong>${named(lead)}</strong><span class="what">${lead.message}</span>
        ${forPrint && printedDetails(lead)}
        ${
          others.length > 0 &&
          html`<span class="muted what">${counted(others.length, 'more test')} met the same:</span>
            <ul>
              ${others.map((each) => html`<li>${named(each)}${each.inSetUp === true && html` <span class="muted">(blocked in its set-up)</span>`}</li>`)}
            </ul>`
        }
      </div>
    </li>`;
  return (
    found.length > 0 &&
    html`<section class="findings">
      <h2>Findings</h2>
      <ul>
        ${found.map(item)}
      </ul>
    </section>`
  );
}
