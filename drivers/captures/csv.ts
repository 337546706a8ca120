import { InputError } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import { type Capture, type Channel, millisecondsPer, rateIn } from './capture.ts';

/** PulseView writes a row for each sample, with or without its time. Saleae Logic writes one for each change. */

const IS_NUMBER = /^[+-]?[\d.,]+(e[+-]?\d+)?$/i;
const IS_DATE = /^\d{4}-\d\d-\d\dT/;
const IS_LEVEL = /^[01]$/;
const IS_COMMENT = /^(?:"?[;#](?![;\d]|$)|META )/;
/** Such as #VALUE! for a time. Dropping that row would lose an edge, and the bus would get the blame. */
const IS_SPREADSHEET_ERROR = /^"?#[^\s,;]*[,;\t] *"?[01]"?(?:[,;\t]|$)/;

/** Takes a row's first cell and the number of rows before it, and gives milliseconds. */
type Timer = (cell: string, row: number) => number;

function cellsOf(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  const cells = line.matchAll(new RegExp(`(?:^|${separator})(?: *"([^"]*)" *|([^${separator}]*))`, 'g'));
  return Array.from(cells, ([, quoted, plain]) => (quoted ?? plain).trim());
}

const numberOf = (cell: string): number => (cell === '' ? NaN : Number(cell.replace(',', '.')));

/** A date keeps only milliseconds, so the fraction is read apart. */
function dateTimer(first: string): Timer {
  const wholeMs = (cell: string): number => Date.parse(cell.replace(/\.\d+/, ''));
  return (cell) => wholeMs(cell) - wholeMs(first) + 1000 * Number(/\.\d+/.exec(cell)?.[0] ?? 0);
}

export class CsvReader {
  private separator: string | undefined;
  private heading: string[] = [];
  private namesInComment: string[] = [];
  private columns: (Channel | undefined)[] = [];
  private timer: Timer | undefined;
  private rows = 0;
  private lastLine = '';

  constructor(private readonly capture: Capture) {}

  take(text: string, number: number): void {
    // Most rows are idle samples.
    if (this.timer && text === this.lastLine) return void this.rows++;
    const line = text.trim();
    if (IS_COMMENT.test(line) && !IS_SPREADSHEET_ERROR.test(line)) return this.takeComment(line);
    if (/^[\s,;"]*$/.test(line)) return;
    if (/^sep=.$/.test(line)) return void (this.separator = line[4]);
    const cells = cellsOf(line, (this.separator ??= /[\t;]/.exec(line.replace(/"[^"]*"/g, ''))?.[0] ?? ','));
    // A first row whose time is spoilt must not pass for another heading.
    const isUnderHeading =
      this.heading.length > 1 && cells.length > 1 && cells.slice(1).every((cell) => IS_LEVEL.test(cell));
    if (!this.timer && !isUnderHeading && !IS_NUMBER.test(cells[0]) && !IS_DATE.test(cells[0]))
      return void (this.heading = cells);
    const timer = (this.timer ??= this.begin(cells));
    const isSound = this.columns.every((channel, index) => !channel || IS_LEVEL.test(cells[index]));
    if (!isSound || !this.capture.reach(timer(cells[0], this.rows++)))
      throw new InputError(
        `${this.capture.path}:${number}: "${visible(line.slice(0, 40))}" is not a row of levels with a later time. Export the capture again.`,
      );
    this.columns.forEach((channel, index) => channel && this.capture.set(channel, cells[index] === '1'));
    this.lastLine = text;
  }

  finish(): void {
    if (this.timer)
      this.capture.reach(this.timer(cellsOf(this.lastLine.trim(), this.separator ?? ',')[0], this.rows - 1));
  }

  private takeComment(line: string): void {
    const [, key = '', value = ''] =
      /(samplerate|channels)[^:]*:(.*)/i.exec(line.slice(0, 4096).replaceAll('"', '')) ?? [];
    const values = value.split(/[,;\t]/).map((each) => each.trim());
    if (/samplerate/i.test(key)) this.capture.sampleHz ??= rateIn(values[0]);
    else if (key) this.namesInComment = values;
  }

  private begin(first: string[]): Timer {
    const { capture, heading } = this;
    const label = heading.at(0);
    const hasTime =
      label === undefined ? !IS_LEVEL.test(first[0]) : /^(time|samples?\b|\w*seconds$)/i.test(label);
    this.columns = first.map((cell, index) => {
      const place = index - Number(hasTime);
      if (place < 0 || !IS_LEVEL.test(cell)) return undefined;
      const name = heading[index] && heading[index] !== 'logic' ? heading[index] : this.namesInComment[place];
      return capture.addChannel(name || String(place));
    });
    if (capture.channels.length === 0)
      throw new InputError(
        `${capture.path} has no column of 0 and 1. Export the digital channels, a column for each.`,
      );
    if (IS_DATE.test(first[0])) return dateTimer(first[0]);
    return hasTime ? this.columnTimer(label ?? '', numberOf(first[0])) : this.sampleTimer((_, row) => row);
  }

  private columnTimer(label: string, firstTime: number): Timer {
    const isSigrok = this.namesInComment.length > 0;
    // libsigrok 0.5 counts from one period, which it rounds down to whole units.
    if (isSigrok && firstTime > 0) return this.sampleTimer((cell) => numberOf(cell) / firstTime - 1);
    if (/^sample/i.test(label)) return this.sampleTimer(numberOf);
    const stated = millisecondsPer(/[[(] ?([^\]) ]+)/.exec(label)?.[1] ?? label);
    // Later versions count in the largest unit that a period fills.
    const unitMs = stated ?? (isSigrok ? 1000 ** (1 - Math.ceil(Math.log10(this.rate()) / 3)) : 1000);
    return (cell) => numberOf(cell) * unitMs;
  }

  private sampleTimer(sampleOf: Timer): Timer {
    const hz = this.rate();
    return (cell, row) => (1000 * sampleOf(cell, row)) / hz;
  }

  private rate(): number {
    const { sampleHz, path } = this.capture;
    if (sampleHz) return sampleHz;
    throw new InputError(
      `${path} has neither times in its first column nor a sample rate. Give the rate with --sample-rate.`,
    );
  }
}
