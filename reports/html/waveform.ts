import type { ShownWaveform } from '../record.ts';
import { html, type Markup } from './markup.ts';

const [WIDTH, HEIGHT, MARGIN] = [900, 96, 14];
const [HIGH, LOW] = [24, 70];
/** A label needs this much of the width. */
const LABEL_WIDTH = 17;

/** The bus's level over time, with each period's length beside it. */
export function waveformOf({ title, periodsUs, marked }: ShownWaveform): Markup {
  const scale = (WIDTH - 2 * MARGIN) / periodsUs.reduce((sum, us) => sum + us, 0);
  let elapsed = 0;
  const periods = periodsUs.map((us, index) => ({
    us: Math.round(us),
    left: MARGIN + scale * ((elapsed += us) - us),
    width: scale * us,
    level: index % 2 === 0 ? LOW : HIGH,
    isMarked: index === marked,
  }));
  const steps = periods.map(({ left, width, level }) => `V${level}H${(left + width).toFixed(1)}`).join('');
  const fault = periods.find(({ isMarked }) => isMarked);
  return html`<figure class="waveform">
    <figcaption>${title} <span class="muted">in µs</span></figcaption>
    <svg
      viewBox="0 0 ${WIDTH} ${HEIGHT}"
      role="img"
      aria-label="Low first: ${periods.map(({ us }) => us).join(', ')} microseconds"
    >
      ${fault && html`<rect class="marked" x="${fault.left.toFixed(1)}" width="${fault.width.toFixed(1)}" y="${HIGH}" height="${LOW - HIGH}" />`}
      <path class="trace" d="M0 ${HIGH}H${MARGIN}${steps}V${HIGH}H${WIDTH}" />
      ${periods.map(
        ({ us, left, width, level, isMarked }) =>
          (isMarked || width >= LABEL_WIDTH / 2) &&
          html`<text
            x="${(left + width / 2).toFixed(1)}"
            y="${level + (level === LOW ? 15 : -7)}"
            text-anchor="middle"
            >${us}</text
          >`,
      )}
    </svg>
  </figure>`;
}
