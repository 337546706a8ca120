import { encode, type Waveform } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import { InterfaceModel, type Reading, SETTLING_MS_BY_PRIORITY } from './interface-model.ts';

const BAUD = 500_000;
const BANNER = "DALI USB interface - dali-rig's model\r\nVersion 3.5.1 \r\n\r\n";
/** Each of these begins a command, wherever it comes. */
const LETTERS = 'SQRNWYXI';
const LONGEST_COMMAND = 19;
const [QUEUED_FRAMES, MOST_PERIODS] = [4, 67];
/** A command is lost if the next has ended this soon after it. An assumption: the firmware's tests leave 0.5 ms. */
const READING_MS = 0.3;
const FAILURE_MS = 500;
const [BACKWARD_MS, BACK_TO_BACK_MS] = [5.5, 2.45];
/** What the firmware takes off each low. A shorter one wraps its 32-bit count. */
const TRANSIENTS_US = 24;
const STATUS = {
  noAnswer: 0x81,
  startBit: 0x82,
  dataBit: 0x83,
  busDown: 0x91,
  busUp: 0x92,
  cannot: 0xa0,
  queueFull: 0xa2,
  bad: 0xa3,
};

const digits = (value: number, count: number): string => (value >>> 0).toString(16).padStart(count, '0');

/** The open LPC1114 adapter, as its firmware 3.5.1 behaves. */
export class Lpc1114Model extends InterfaceModel {
  private text = '';
  private cancelReading = (): void => undefined;
  private periods: Waveform = [];
  private lowSince = 0;

  constructor(board: Board) {
    super(board, BAUD);
  }

  protected override startListening(): void {
    super.startListening();
    this.tap.watchLows(FAILURE_MS, (isDown, time) => {
      if (isDown) this.lowSince = time;
      this.report(
        time,
        false,
        isDown ? STATUS.busDown : STATUS.busUp,
        Math.round(1000 * (time - this.lowSince)) << 8,
      );
    });
  }

  protected receive(byte: number): void {
    const character = String.fromCharCode(byte);
    if (character !== '\r' && character !== '?') {
      this.text = LETTERS.includes(character) ? character : (this.text + character).slice(0, LONGEST_COMMAND);
      return;
    }
    const command = character === '?' ? character : this.text;
    this.text = '';
    this.cancelReading();
    this.cancelReading = this.board.events.at(this.board.now + READING_MS, () => this.obey(command));
  }

  protected hear({ startedAt, bits, value, fault }: Reading, own?: unknown): void {
    if (!fault) this.report(startedAt, own !== undefined, bits, value);
    else if (fault.us < 1000 * FAILURE_MS)
      this.report(
        startedAt,
        own !== undefined,
        fault.period === 0 ? STATUS.startBit : STATUS.dataBit,
        (Math.round(fault.us) << 8) | bits,
      );
  }

  protected hearNoAnswer(): void {
    this.report(this.board.now, false, STATUS.noAnswer);
  }

  protected giveUp(): void {
    // The firmware says nothing of a frame that found no bus.
  }

  private obey(command: string): void {
    const [letter, rest] = [command[0], command.slice(1)];
    const numbers = rest.split(/[ +]+/).map((word) => parseInt(word, 16) || 0);
    const [first = 0] = numbers;
    if (numbers.some((number) => number < 0)) this.refuse(STATUS.bad);
    else if (letter === '?') this.say(Buffer.from(BANNER));
    else if (letter === 'S' || letter === 'Q')
      this.forward(first, rest.includes('+') ? 1 : 0, numbers[1], numbers[2], letter === 'Q');
    else if (letter === 'R') this.forward(first, numbers[1] & 0xff, numbers[2], numbers[3], false);
    else if (letter === 'I') this.queueCopies(encode(0xff, 8).with(4, 1500), 0, 0, false);
    else if (letter === 'Y')
      return first > 0xff
        ? this.refuse(STATUS.bad)
        : this.queueCopies(encode(first, 8), BACKWARD_MS, 0, false);
    else if (letter === 'W' || letter === 'N') this.addPeriod(first, letter === 'W');
    else if (letter === 'X') this.play();
  }

  private forward(priority: number, repeats: number, bits = 0, value = 0, isQuery = false): void {
    if (priority < 1 || priority > 6 || bits > 32 || value > 2 ** bits) return this.refuse(STATUS.bad);
    if (isQuery && priority === 6) return;
    this.queueCopies(
      encode(value % 2 ** bits, bits),
      SETTLING_MS_BY_PRIORITY.at(priority - 1) ?? BACK_TO_BACK_MS,
      repeats,
      isQuery,
    );
  }

  private queueCopies(waveform: Waveform, settlingMs: number, repeats: number, isQuery: boolean): void {
    if (this.queue.length > QUEUED_FRAMES) return this.refuse(STATUS.queueFull);
    this.enqueue(
      ...Array.from({ length: repeats + 1 }, (_, copy) => ({
        waveform,
        settlingMs,
        awaitsAnswer: isQuery && copy === 0,
      })),
    );
  }

  private addPeriod(us: number, isFirst: boolean): void {
    if (us === 0) return this.refuse(STATUS.bad);
    if (isFirst) {
      this.tap.stopPlaying();
      this.periods = [];
    }
    if (this.periods.length === MOST_PERIODS) return this.refuse(STATUS.cannot);
    this.periods.push(this.periods.length % 2 === 0 && us <= TRANSIENTS_US ? 2 ** 32 : us);
  }

  private play(): void {
    if (this.periods.length === 0) return this.refuse(STATUS.cannot);
    this.sendAtOnce({ waveform: this.periods.splice(0), settlingMs: 0, awaitsAnswer: false });
  }

  private refuse(status: number): void {
    this.report(this.board.now, false, status);
  }

  private report(time: number, isOwn: boolean, code: number, data = 0): void {
    this.say(
      Buffer.from(
        `{${digits(Math.floor(time), 8)}${isOwn ? '>' : ':'}${digits(code, 2)} ${digits(data, 8)}}\r\n`,
      ),
    );
  }
}
