import { counted } from '../../common/format.ts';
import { blockedUnder, type Finding, findingsIn } from '../causes.ts';
import { describeLocation, remarksOn } from '../details.ts';
import type { Case, RunRecord } from '../record.ts';
import { type Standing, standingOf } from '../summary.ts';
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
  const among = (...standings: Standing[]): Finding[] =>
    findingsIn(cases.filter((each) => !each.blockedBy && standings.includes(standingOf(each))));
  const blockedBy = ({ lead, others }: Finding): Case[] => blockedUnder([lead, ...others], cases);
  const known = among('known', 'blocked').filter((each) => forPrint || blockedBy(each).length > 0);
  const found = [...among('failed'), ...among('error'), ...known];
  const named = (each: Case): Markup =>
    forPrint
      ? html`${ruleOf(each)}`
      : html`<a href="#case-${cases.indexOf(each)}">${each.unit}, ${ruleOf(each)}</a>`;
  const list = (some: Case[], heading: string): Markup | false =>
    some.length > 0 &&
    html`<span class="muted what">${heading}:</span>
      <ul>
        ${some.map((each) => html`<li>${named(each)}${each.inSetUp === true && html` <span class="muted">(blocked in its set-up)</span>`}</li>`)}
      </ul>`;
  const item = ({ lead, others }: Finding): Markup =>
    html`<li>
      ${badge(standingOf(lead))}
      <div>
        <strong>${named(lead)}</strong><span class="what">${lead.message}</span>
        ${forPrint && printedDetails(lead)}
        ${list(others, `${counted(others.length, 'more test')} met the same`)}
        ${list(blockedBy({ lead, others }), 'It blocks')}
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
