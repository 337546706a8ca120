import { drawBoard } from './board.js';
import { act, find, fromTemplate, setText } from './dom.js';

/** @typedef {import('../state.ts').PanelState} PanelState */

const SIXTEEN = [...Array(16).keys()];
const MASK = 255;

const lampRows = find('#lamps', HTMLElement);
const sceneCells = SIXTEEN.map((scene) => {
  const cell = find('#scenes', HTMLElement).appendChild(fromTemplate('scene'));
  setText('strong', String(scene), cell);
  for (const [name, action] of /** @type {const} */ ([
    ['Recall', 'recallScene'],
    ['Store', 'storeScene'],
  ])) {
    const button = find(`.${name.toLowerCase()}`, HTMLElement, cell);
    button.title = button.ariaLabel = `${name} scene ${scene}`;
    button.addEventListener('click', () => act({ action, scene }));
  }
  return cell;
});

/** @param {number} address */
function lampRow(address) {
  const row = fromTemplate('lamp');
  row.ariaLabel = `Gear ${address}`;
  setText('strong', `Gear ${address}`, row);
  const [slider, fade] = [find('input', HTMLInputElement, row), find('select', HTMLSelectElement, row)];
  fade.append(
    ...SIXTEEN.map(
      (time) =>
        new Option(
          time ? `fade ${Number((0.5 * 2 ** (time / 2)).toPrecision(2))} s` : 'no fade',
          String(time),
        ),
    ),
  );
  slider.addEventListener('change', () => act({ action: 'level', address, level: slider.valueAsNumber }));
  fade.addEventListener('change', () => act({ action: 'fadeTime', address, fadeTime: Number(fade.value) }));
  return row;
}

/** Only when the gear's value changes, so that a control is not pulled from under the hand.
 * @param {HTMLInputElement | HTMLSelectElement} control @param {number | null} value */
function showValue(control, value) {
  if (value !== null && control.dataset.shown !== String(value) && !control.matches(':active'))
    control.value = control.dataset.shown = String(value);
}

/** @param {PanelState['lamps']} lamps */
function drawLamps(lamps) {
  const addresses = lamps.map(({ address }) => address).join();
  if (lampRows.dataset.addresses !== addresses)
    lampRows.replaceChildren(...lamps.map(({ address }) => lampRow(address)));
  lampRows.dataset.addresses = addresses;
  find('#no-lamps', HTMLElement).hidden = lamps.length > 0;
  lamps.forEach(({ level, fadeTime }, index) => {
    const row = lampRows.children[index];
    showValue(find('input', HTMLInputElement, row), level === MASK ? null : level);
    showValue(find('select', HTMLSelectElement, row), fadeTime);
    setText(
      'output',
      level === null ? 'no answer' : level === MASK ? 'lamp failure' : level === 0 ? 'off' : `level ${level}`,
      row,
    );
  });
  sceneCells.forEach((cell, scene) => {
    const levels = lamps.map(({ scenes }) => scenes[scene]);
    setText(
      'span',
      levels.every((level) => level === MASK)
        ? 'empty'
        : levels.map((level) => (level === MASK ? '–' : level)).join(' '),
      cell,
    );
  });
}

let shownLog = '';

/** @param {PanelState['log']} log */
function drawLog(log) {
  const newest = JSON.stringify(log.at(-1));
  if (newest === shownLog) return;
  shownLog = newest;
  const rows = log.toReversed().map(({ seconds, frame, text, answer }) => {
    const row = document.createElement('tr');
    for (const value of [seconds.toFixed(2), frame, text, answer]) row.insertCell().textContent = value;
    return row;
  });
  find('#log', HTMLElement).replaceChildren(...rows);
}

let shownProblem = '';

/** @param {PanelState} state */
function draw({ bench, isTwin, activity, problem, lamps, log, board }) {
  setText('#origin', isTwin ? 'Software twin' : 'Physical bench');
  setText('#bench', bench);
  setText('#activity', activity && `${activity}…`);
  if (problem !== shownProblem) setText('#problem', (shownProblem = problem));
  drawLamps(lamps);
  drawLog(log);
  if (board) drawBoard(board);
}

const form = find('#send', HTMLFormElement);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  void act({ action: 'frame', text: find('input', HTMLInputElement, form).value });
});
find('#scan', HTMLElement).addEventListener('click', () => act({ action: 'scan' }));

const events = new EventSource('events');
events.addEventListener('message', ({ data }) => draw(JSON.parse(data)));
events.addEventListener('error', () => setText('#origin', 'Disconnected'));

const names = /** @type {string[]} */ (await (await fetch('names')).json());
find('#names', HTMLElement).append(...names.map((name) => new Option(name)));
