import type { Plot } from '../record.ts';
import { html, type Markup } from './markup.ts';

const [WIDTH, HEIGHT] = [320, 190];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, 12, 10, 36];

interface Axis {
  ticks: number[];
  /** From 0 to 1. */
  position: (value: number) => number;
}

function extent(values: number[]): [number, number] {
  return values.reduce<[number, number]>(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
}

function linearAxis(values: number[]): Axis {
  const [low, high] = extent(values);
  const rough = (high - low || Math.abs(high) || 1) / 4;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const nice = magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  const step = values.every(Number.isInteger) ? Math.max(1, nice) : nice;
  const first = Math.floor(low / step);
  const count = Math.max(1, Math.ceil(high / step) - first);
  return {
    ticks: Array.from({ length: count + 1 }, (_, index) => (first + index) * step),
    position: (value) => (value / step - first) / count,
  };
}

function logarithmicAxis(values: number[]): Axis {
  const [low, high] = extent([1, ...values.filter((value) => value > 0)].map(Math.log10));
  const first = Math.floor(low);
  const count = Math.max(1, Math.ceil(high - 0.1) - first);
  return {
    ticks: Array.from({ length: count + 1 }, (_, index) => 10 ** (first + index)),
    position: (value) => (value > 0 ? (Math.log10(value) - first) / count : 0),
  };
}

const label = (value: number): number => Number(value.toPrecision(6));

export function chartOf(
  { title, xLabel, yLabel, logarithmic, points, refused, band }: Plot,
  unit: string,
): Markup | undefined {
  if (points.length + (refused?.length ?? 0) === 0) return undefined;
  const all = [...points, ...(refused ?? []), ...(band?.flat() ?? [])];
  const across = linearAxis(all.map(([x]) => x));
  const up = (logarithmic ? logarithmicAxis : linearAxis)(all.map(([, y]) => y));
  const x = (value: number): string => (LEFT + across.position(value) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const y = (value: number): string =>
    (HEIGHT - BOTTOM - up.position(value) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const path = (line: Plot['points']): string => line.map(([a, b]) => `${x(a)},${y(b)}`).join(' ');
  const [first, last] = [points[0], points[points.length - 1]];
  const description = refused
    ? `${title}: ${points.length} of ${points.length + refused.length} points, over ${xLabel} and ${yLabel}.`
    : `${title}: ${yLabel} goes from ${label(first[1])} to ${label(last[1])} as ${xLabel} goes from ${label(first[0])} to ${label(last[0])}.`;
  return html`<figure>
    <figcaption>${title} <span class="muted">${unit}</span></figcaption>
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${description}">
      ${up.ticks.map(
        (tick) =>
          html`<line class="grid" x1="${LEFT}" x2="${WIDTH - RIGHT}" y1="${y(tick)}" y2="${y(tick)}" />
            <text x="${LEFT - 6}" y="${y(tick)}" dy="3" text-anchor="end">${label(tick)}</text>`,
      )}
      ${across.ticks.map((tick) => html`<text x="${x(tick)}" y="${HEIGHT - BOTTOM + 14}" text-anchor="middle">${label(tick)}</text>`)}
      ${band && html`<polygon class="band" points="${path([...band[0], ...band[1].toReversed()])}" />`}
      ${!refused && html`<polyline class="trace" points="${path(points)}" />`}
      ${refused?.map(([a, b]) => html`<path class="refused" d="M${x(a)} ${y(b)}m-2.5 -2.5l5 5m0 -5l-5 5" />`)}
      ${(refused !== undefined || points.length <= 80) && points.map(([a, b]) => html`<circle cx="${x(a)}" cy="${y(b)}" r="${refused ? 3 : 2}" />`)}
      <text x="${(LEFT + WIDTH - RIGHT) / 2}" y="${HEIGHT - 4}" text-anchor="middle">${xLabel}</text>
      <text transform="translate(11 ${(TOP + HEIGHT - BOTTOM) / 2}) rotate(-90)" text-anchor="middle">
        ${yLabel}
      </text>
    </svg>
  </figure>`;
}
