import { hexAddress } from '../../../common/format.ts';
import type { Random } from '../../../common/random.ts';
import { EXECUTABLE, READABLE } from '../../cpu/cpu.ts';
import type { Chip } from '../peripheral.ts';
import type { Peripheral, RegisterMap } from '../register.ts';

export const FLCR = 0xfe08;
export const FLBPR = 0xff7e;
export const [PGM, ERASE, MASS, HVEN] = [0x01, 0x02, 0x04, 0x08];
export const ROW_SIZE = 32;
export const ARRAY_START = 0xe000;

const PAGE_SIZE = 64;
const [ARRAY_END, VECTORS] = [0xfe00, 0xffdc];
const LOCKED_BYTE = 0xad;
const MS = { setUp: 0.01, program: 0.03, longestProgram: 0.04, pageErase: 0.9, massErase: 4 };

export function isFlash(address: number): boolean {
  return (
    (address >= ARRAY_START && address < ARRAY_END) ||
    address === FLBPR ||
    (address >= VECTORS && address <= 0xffff)
  );
}

const pageOf = (address: number): number => address & -PAGE_SIZE;
const ALL_PAGES = Array.from(
  { length: (0x10000 - ARRAY_START) / PAGE_SIZE },
  (_, index) => ARRAY_START + index * PAGE_SIZE,
);

/** The flash array and its controller. A step out of order does nothing; a pulse cut short leaves random bits. */
export class Flash implements Peripheral {
  /** VTST on IRQ1, which overrides the block protection. */
  highVoltage = false;
  /** Addresses of worn-out cells, which no longer program. */
  readonly deadCells = new Set<number>();

  /** How often pages were erased. A mass erase counts once. */
  erasePulses = 0;

  private locked = false;
  private isOpen = false;
  /** What the CPU may do while the flash is open. For coverage, each address is made executable by its first fetch. */
  private readonly openAccess = new Uint8Array(0x10000).fill(READABLE | EXECUTABLE);
  private watchesFetches = false;
  private control = 0;
  private protectionRead = false;
  private selected: { address: number; time: number } | undefined;
  private pulse: { address: number; value: number; time: number } | undefined;

  readonly registers: RegisterMap = {
    [FLCR]: { read: () => this.control, write: (value) => this.setControl(value & 0x0f) },
  };

  constructor(
    private readonly chip: Chip,
    private readonly memory: Uint8Array,
    private readonly access: Uint8Array,
    private readonly random: Random,
  ) {
    memory.fill(0xff, ARRAY_START);
  }

  get busy(): boolean {
    return (this.control & (PGM | ERASE)) !== 0;
  }

  reset(): void {
    this.locked = false;
    this.setControl(0);
  }

  setLocked(locked: boolean): void {
    this.locked = locked;
    this.updateAccess();
  }

  /** Returns the test of whether an instruction has been fetched from an address. */
  watchFetches(): (address: number) => boolean {
    this.watchesFetches = true;
    this.forgetFetches();
    return (address) => (this.openAccess[address] & EXECUTABLE) !== 0;
  }

  forgetFetches(): void {
    if (!this.watchesFetches) return;
    this.openAccess.fill(READABLE);
    this.applyAccess();
  }

  /** For a fetch that the CPU was refused. True if that was only to note it. */
  admitsFetch(address: number): boolean {
    if (!(this.access[address] & READABLE) || !isFlash(address)) return false;
    this.access[address] = this.openAccess[address] |= EXECUTABLE;
    return true;
  }

  read(address: number): number {
    if (address === FLBPR && this.busy) this.protectionRead = true;
    return this.locked || this.control & HVEN ? LOCKED_BYTE : this.memory[address];
  }

  write(address: number, value: number): void {
    const time = this.chip.timeline.time;
    if (!this.busy)
      return this.chip.report(
        `a write to flash at ${hexAddress(address)} with FLCR idle did nothing`,
        'wild-write',
        address,
      );
    if (!(this.control & HVEN)) {
      if (this.protectionRead) this.selected = { address, time };
    } else if (this.control & PGM && this.selected) {
      this.endPulse();
      if ((address ^ this.selected.address) < ROW_SIZE) this.pulse = { address, value, time };
      else
        this.chip.report(`${hexAddress(address)} is outside the selected flash row and was not programmed`);
    }
  }

  private setControl(value: number): void {
    if ((value & (PGM | ERASE)) === (PGM | ERASE))
      return this.chip.report('PGM and ERASE cannot be set together');
    const modeChanged = ((value ^ this.control) & (PGM | ERASE)) !== 0;
    if (modeChanged || !(value & HVEN)) this.endPulse();
    if (modeChanged) {
      this.protectionRead = false;
      this.selected = undefined;
    }
    if (value & ~this.control & HVEN && !this.startHighVoltage(value)) value &= ~HVEN;
    this.control = value;
    this.updateAccess();
  }

  private startHighVoltage(control: number): boolean {
    const refusal = this.refusal(control);
    if (refusal || !this.selected) {
      this.chip.report(
        `HVEN was refused: ${refusal ?? 'set PGM or ERASE, read FLBPR and write to the target first'}`,
      );
      return false;
    }
    if (control & ERASE)
      this.pulse = { address: this.selected.address, value: 0xff, time: this.chip.timeline.time };
    return true;
  }

  private refusal(control: number): string | undefined {
    if (!this.selected) return undefined;
    const { address, time } = this.selected;
    const mass = (control & (ERASE | MASS)) === (ERASE | MASS);
    if (this.chip.timeline.time - time < MS.setUp)
      return 'it came less than 10 us after the write that selects the target';
    if (this.locked && !(mass && address === FLBPR))
      return 'a locked part takes only a mass erase aimed at FLBPR';
    if (this.isProtected(mass ? 0xffff : address)) return 'the flash is protected';
    return undefined;
  }

  private isProtected(address: number): boolean {
    if (this.highVoltage) return false;
    const protection = this.memory[FLBPR];
    return (
      pageOf(address) === pageOf(FLBPR) || (protection !== 0xff && address >= 0xc000 + protection * PAGE_SIZE)
    );
  }

  private endPulse(): void {
    if (!this.pulse) return;
    const { address, value, time } = this.pulse;
    const ms = this.chip.timeline.time - time;
    this.pulse = undefined;
    if (this.control & PGM) this.program(address, value, ms);
    else if (this.control & MASS) this.erase(ALL_PAGES, ms >= MS.massErase);
    else {
      // The erratum that DRM004 warns of: a page erase takes the vectors too, unless they are protected.
      const pages = new Set([pageOf(address)]);
      if (!this.isProtected(VECTORS)) pages.add(pageOf(VECTORS));
      if (pages.size > 1 && !this.highVoltage)
        this.chip.report('a page erase took the vectors, because FLBPR does not protect them');
      this.erase([...pages], ms >= MS.pageErase);
    }
  }

  private program(address: number, value: number, ms: number): void {
    if (ms > MS.longestProgram)
      this.chip.report(
        'flash bytes are programmed for longer than the 40 us that sibling parts allow',
        'flash-timing',
      );
    if (!this.deadCells.has(address))
      this.memory[address] &= ms >= MS.program ? value : value | this.random.byte();
  }

  private erase(pages: number[], complete: boolean): void {
    this.erasePulses++;
    for (const page of pages) {
      for (let address = page; address < page + PAGE_SIZE; address++) {
        if (isFlash(address)) this.memory[address] |= complete ? 0xff : this.random.byte();
      }
    }
  }

  private updateAccess(): void {
    const isOpen = !this.locked && !(this.control & HVEN);
    if (isOpen === this.isOpen) return;
    this.isOpen = isOpen;
    this.applyAccess();
  }

  private applyAccess(): void {
    for (const [start, end] of [
      [ARRAY_START, ARRAY_END],
      [VECTORS, 0x10000],
    ]) {
      if (this.isOpen) this.access.set(this.openAccess.subarray(start, end), start);
      else this.access.fill(0, start, end);
    }
  }
}
