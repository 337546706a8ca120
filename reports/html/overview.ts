import { counted, duration } from '../../common/format.ts';
import { describeEvent, labelOf } from '../events.ts';
import { gearFacts, testedUnits, type TopicCounts, topicsIn } from '../overview.ts';
import type { RunRecord } from '../record.ts';
import { describeBench, describeLeftOut, uncheckedIn } from '../summary.ts';
import { programFacts } from '../trace.ts';
import { html, type Markup } from './markup.ts';

/** Side by side, so that all topics fit the first screen. */
const TOPIC_COLUMNS = 3;
const FEWEST_ROWS = 6;

export function factList(facts: [string, string | Markup][]): Markup {
  return html`<dl>
    ${facts.map(
      ([label, text]) =>
        html`<dt>${label}</dt>
          <dd>${text}</dd>`,
    )}
  </dl>`;
}

function topicTable(topics: TopicCounts[]): Markup {
  return html`<table>
    <thead>
      <tr>
        <th>Topic</th>
        <th class="count">Passed</th>
        <th class="count">Failed</th>
        <th class="count">Unchecked</th>
      </tr>
    </thead>
    <tbody>
      ${topics.map(
        ({ topic, passed, failed, unchecked }) =>
          html`<tr>
            <td class="${failed > 0 ? 'bad' : ''}">${topic}</td>
            <td class="count">${passed || ''}</td>
            <td class="count bad">${failed || ''}</td>
            <td class="count flag">${unchecked || ''}</td>
          </tr>`,
      )}
    </tbody>
  </table>`;
}

export function overview(record: RunRecord): Markup {
  const topics = topicsIn(record.cases);
  const rows = Math.max(FEWEST_ROWS, Math.ceil(topics.length / TOPIC_COLUMNS));
  const columns = Array.from({ length: Math.ceil(topics.length / rows) }, (_, index) =>
    topics.slice(index * rows, (index + 1) * rows),
  );
  return html`<section aria-label="Overview">
    ${testedUnits(record).map(
      (unit) =>
        html`<div class="unit">
          <h2>${unit.name}</h2>
          ${factList(gearFacts(unit))}
        </div>`,
    )}
    <div class="topics">${columns.map(topicTable)}</div>
  </section>`;
}

export function aboutTheRun(record: RunRecord): Markup {
  const { shard, benchSeconds, wallSeconds } = record;
  return html`<section>
    <h2>The run</h2>
    ${factList([
      ['Bench', record.benches.map(describeBench).join('; ')],
      ['Started', `${record.startedAt.slice(0, 19).replace('T', ' ')} UTC`],
      ['Took', `${duration(benchSeconds)} of bench time, in ${duration(wallSeconds)}`],
      ...(shard ? [['Shard', `${shard.index} of ${shard.count}`] as [string, string]] : []),
      ['Tool', `dali-rig ${record.rigVersion}`],
      ...record.units.flatMap((unit) =>
        programFacts(unit).map(([label, text]): [string, string] => [`${label}, ${unit.name}`, text]),
      ),
    ])}
    ${uncheckedIn(record.cases).map(([reason, own]) => html`<p class="remark">Unchecked: ${counted(own.length, 'rule')}: ${reason}</p>`)}
    ${record.events?.map((event) => html`<p class="${event.fails ? 'message' : 'remark'}">${labelOf(event)}: ${describeEvent(event)}</p>`)}
    ${[...record.notes, ...(record.leftOut ?? []).map(describeLeftOut)].map((note) => html`<p class="remark">${note}</p>`)}
  </section>`;
}
