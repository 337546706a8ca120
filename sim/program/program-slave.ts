import { BenchFault } from '../../common/errors.ts';
import type { Random } from '../../common/random.ts';
import type { Burst } from '../../drivers/seam.ts';
import { encode } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import type { SerialUnit } from '../board/cable.ts';
import { Wire } from '../board/wire.ts';
import { BusTap } from '../host/bus-tap.ts';
import { UartReceiver, UartTransmitter } from '../host/uart.ts';
import { GearProgram, type ProgramSpec } from './gear-program.ts';

/** Inside every edition's window. */
const SETTLING_MS = 6;
/** No frame, even a spoilt one, holds the bus low for this long. */
const BUS_DOWN_MS = 4;
const MOST_BITS = 32;

/** The board around a gear's program: a bus transceiver, a lamp, and a serial port like a DRM004 slave's. */
export class ProgramSlave implements SerialUnit {
  readonly txd = new Wire();
  readonly program: GearProgram;
  private readonly rxd = new Wire();
  private readonly tap: BusTap;
  private readonly settlingMs: number;
  private isLampOut = false;
  private isBusDown = false;
  private answersUntil = -Infinity;
  private addressByte: number | undefined;
  private lastLight = 0;
  private mostLight = 0;

  constructor(
    readonly name: string,
    private readonly board: Board,
    spec: ProgramSpec,
    random: Random,
  ) {
    // Two answers never share an edge, whose order would then depend on which program was quicker.
    this.settlingMs = SETTLING_MS + random.between(0, 0.02);
    this.program = new GearProgram(name, board, spec, random);
    this.tap = new BusTap(board);
    this.tap.listen((burst) => this.hearBurst(burst));
    this.tap.watchLows(BUS_DOWN_MS, (isDown, time) => {
      this.isBusDown = isDown;
      void this.program.tell(`bus ${isDown ? 0 : 1}`, time);
    });
    const serial = new UartTransmitter(board, this.txd);
    new UartReceiver(board, this.rxd, (byte) => this.hearByte(byte, serial));
    board.onPower.add((on) => (on ? this.start() : void this.program.powerOff()));
  }

  get lampIsOut(): boolean {
    return this.isLampOut;
  }

  set lampIsOut(isOut: boolean) {
    if (isOut !== this.isLampOut) void this.program.tell(`lamp ${isOut ? 0 : 1}`);
    this.isLampOut = isOut;
  }

  /** The last reading, as a share of the brightest so far. Each look asks for the next. */
  get brightness(): number {
    if (!this.board.isHeld) this.light().catch(() => undefined);
    return this.mostLight > 0 ? this.lastLight / this.mostLight : 0;
  }

  async light(): Promise<number> {
    const light = await this.program.light();
    if (light === undefined)
      throw new BenchFault(`The program of ${this.name} gave its light before, and now cannot say.`);
    this.mostLight = Math.max(this.mostLight, light);
    return (this.lastLight = this.isLampOut ? 0 : light);
  }

  hearSerial(high: boolean, time: number): void {
    this.rxd.pull(this, !high, time);
  }

  restartIfFailed(): void {
    if (this.program.hasFailed && this.board.powered && !this.board.isHeld) this.start();
  }

  private start(): void {
    this.addressByte = undefined;
    this.program.powerOn();
    if (this.isBusDown) void this.program.tell('bus 0');
    if (this.isLampOut) void this.program.tell('lamp 0');
  }

  private hearBurst({ bits, value, startedAt, endedAt }: Burst): void {
    if (bits === 0 || bits > MOST_BITS || startedAt <= this.answersUntil) return;
    this.program.hear(
      bits,
      value,
      (answer) => (this.answersUntil = this.tap.play(encode(answer, 8), endedAt + this.settlingMs)),
    );
  }

  private hearByte(byte: number, serial: UartTransmitter): void {
    const { addressByte } = this;
    this.addressByte = addressByte === undefined ? byte : undefined;
    if (addressByte !== undefined)
      this.program.hear(16, (addressByte << 8) | byte, (answer) => serial.send(answer));
  }
}
