import type { Burst, Cancel } from '../../drivers/seam.ts';
import { encode, isWellTimed } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import type { MasterCircuit } from '../board/circuit.ts';
import { Wire } from '../board/wire.ts';
import { BusTap } from '../host/bus-tap.ts';
import { UartReceiver, UartTransmitter } from '../host/uart.ts';

/** The bundled master's timing, in its own bus cycles. */
const HALF_BIT = 2048;
const CYCLES = {
  /** The chip updates its display either before or after, and this lies halfway. */
  fromPairToFrame: 1400,
  deaf: 40 * HALF_BIT,
  slot: 59.25 * HALF_BIT,
  /** From the middle of an answer's last bit. */
  untilAnswerEnds: 4 * HALF_BIT,
  fromAnswerToByte: 2550,
  /** A turn of its wait for an answer to end. */
  waiting: 512,
};
/** Between the two bytes of one write. */
const LONGEST_GAP_MS = 1.2;
const QUIET_MS = 2;
/** How often it looks whether the chip has come to rest after a frame, and for how long. */
const LOOKS = { everyMs: 3, count: 20 };

const START_DEMO = 0xffff;

/** The firmware's rule, and not the driver's, so that a mistake in the driver still shows. */
function goesTwice(pair: number): boolean {
  const [address, command] = [pair >> 8, pair & 0xff];
  if (address >= 0xa0 && address < 0xe0) return address === 0xa5 || address === 0xa7;
  return address % 2 === 1 && command >= 0x20 && command <= 0x80;
}

/**
 * Does the bundled master's plain work while its chip sleeps: a pair becomes a frame, and a clean answer a byte. Whatever
 * else comes, on either line, wakes the chip before it would have acted. It differs in two ways. A pair that comes in
 * mid-frame waits its turn, where the chip spoils that frame. And a woken chip does not know of a frame that was sent for
 * it, so after gear has talked out of turn the next frame may come a few milliseconds sooner.
 */
export class MasterStandIn {
  private isAllowed = false;
  private readonly master: MasterCircuit;
  private readonly tap: BusTap;
  private readonly serial: UartTransmitter;
  private lastByte = { value: 0, at: -Infinity };
  /** The last thing on the serial line, if it was a pair. */
  private lastPair: number | undefined;
  private freeAt = -Infinity;
  private cancelDeafness: Cancel | undefined;
  private cancelWaiting: Cancel | undefined;

  constructor(private readonly board: Board) {
    const master = (this.master = board.master);
    this.tap = new BusTap(board, { pull: (_tap, low, time) => board.bus.pullInOrder(master, low, time) });
    const txd = new Wire();
    txd.listen((high, time) => master.txd.pull(this, !high && board.powered, time));
    this.serial = new UartTransmitter(board, txd);
    board.serial.fromHost.listen(() => (this.lastPair = undefined));
    new UartReceiver(board, board.serial.fromHost, (byte, framed) => this.hearByte(byte, framed));
    board.onPower.add((on) => on || this.losePower());
  }

  allow(isAllowed: boolean): void {
    this.isAllowed = isAllowed;
    if (!isAllowed) this.wake();
  }

  hear(burst: Burst): void {
    const { board, master } = this;
    const { bits, value, waveform } = burst;
    const edges = master.unheard?.bus;
    // A chip that sends the pair as it came is in step, and not in its demo. Two equal bytes would not show that.
    if (!edges && bits === 16 && value === this.lastPair && value % 0x101 !== 0)
      this.awaitRest(value, LOOKS.count);
    if (!edges?.length) return;
    const count = waveform.length + 1;
    if (bits !== 8 || edges.length !== count || !isWellTimed(waveform)) return this.wake();
    const lastMiddle = burst.endedAt - (value & 1 ? 0 : waveform[count - 2] / 1000);
    board.events.at(Math.max(board.now, lastMiddle + this.msOf(CYCLES.untilAnswerEnds)), () => {
      if (master.unheard?.bus !== edges || edges.length !== count) return this.wake();
      edges.length = 0;
      board.events.at(board.now + this.msOf(CYCLES.fromAnswerToByte), () => this.serial.send(value));
    });
  }

  private hearByte(value: number, framed: boolean): void {
    const { board, master, lastByte } = this;
    const isSecond = framed && board.now - lastByte.at < LONGEST_GAP_MS;
    const pair = (this.lastPair = isSecond ? (lastByte.value << 8) | value : undefined);
    this.lastByte = { value, at: isSecond ? -Infinity : board.now };
    if (isSecond) this.cancelWaiting?.();
    const { unheard } = master;
    if (!unheard || board.serial.unit !== master) return;
    const isFirstUnheard = (bytes: number): boolean => board.now - unheard.serial[0] < bytes * LONGEST_GAP_MS;
    if (framed && pair === undefined && isFirstUnheard(1)) return;
    if (pair === undefined || pair === START_DEMO || !isFirstUnheard(2)) return this.wake();
    unheard.serial.length = 0;
    this.sendWhenFree(pair, goesTwice(pair) ? 2 : 1, board.now + this.msOf(CYCLES.fromPairToFrame));
  }

  /** A frame waits for the one before it, and for whatever is being received. Only the chip can tell when that ends. */
  private sendWhenFree(frame: number, copies: number, earliest: number): void {
    const { board, master } = this;
    const time = Math.max(earliest, this.freeAt);
    this.cancelWaiting = board.events.at(time, () => {
      if (master.unheard?.bus.length) this.wake();
      if (master.chip.timebase.isOn)
        return this.sendWhenFree(frame, copies, time + this.msOf(CYCLES.waiting));
      this.send(frame);
      if (copies > 1) this.sendWhenFree(frame, copies - 1, time);
    });
  }

  private send(frame: number): void {
    const { board, master } = this;
    const halfUs = 1000 * this.msOf(HALF_BIT);
    master.leaveBus(true, board.now);
    this.cancelDeafness = board.events.at(board.now + this.msOf(CYCLES.deaf), () =>
      master.leaveBus(false, board.now),
    );
    this.tap.play(encode(frame, 16, { lowUs: halfUs, highUs: halfUs }));
    this.freeAt = board.now + this.msOf(CYCLES.slot);
  }

  private losePower(): void {
    const { board, master } = this;
    this.cancelWaiting?.();
    master.txd.pull(this, false, board.now);
    if (board.now >= this.freeAt) return;
    this.cancelDeafness?.();
    this.tap.stopPlaying();
    master.leaveBus(false, board.now);
  }

  private awaitRest(pair: number, looksLeft: number): void {
    const { board, master } = this;
    if (!this.isAllowed || this.lastPair !== pair || looksLeft === 0 || master.unheard) return;
    if (master.chip.isAtRest && board.bus.wire.isHigh && board.now - board.bus.lastEdgeAt > QUIET_MS)
      master.sleep();
    else board.events.at(board.now + LOOKS.everyMs, () => this.awaitRest(pair, looksLeft - 1));
  }

  private wake(): void {
    this.master.wake(this.board.now);
  }

  private msOf(cycles: number): number {
    return this.master.chip.timeline.msOf(cycles);
  }
}
