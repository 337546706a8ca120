import { messageOf } from '../../common/errors.ts';
import { operatorSwitch } from '../../drivers/instruments/operator.ts';
import type { Switch } from '../../drivers/seam.ts';
import { INSTRUCTIONS, type SwitchName } from './instructions.ts';
import { type BenchParts, needsOperator, type Unit } from './parts.ts';

interface Moved {
  name: SwitchName;
  unit?: Unit;
}

const atRest = (name: SwitchName): boolean => name === 'power';

/** The bench's switches and where each stands. Where the bench has none, the operator is asked. */
export class Switchboard {
  /** Those away from rest, or perhaps so because setting them failed. */
  private moved: Moved[] = [];

  constructor(private readonly parts: BenchParts) {}

  declared(name: SwitchName, unit?: Unit): Switch | undefined {
    return name === 'power' || name === 'busShort' ? this.parts[name] : unit?.[name];
  }

  isAutomatic(name: SwitchName, unit?: Unit): boolean {
    return !this.resolve(name, unit).manual;
  }

  isMoved(name: SwitchName, unit?: Unit): boolean {
    return this.moved.some((each) => each.name === name && each.unit === unit);
  }

  get hasMovedCable(): boolean {
    return this.moved.some(({ name }) => name.endsWith('Cable'));
  }

  get hasManualCable(): boolean {
    return this.moved.some(({ name, unit }) => name.endsWith('Cable') && !this.isAutomatic(name, unit));
  }

  /** Fails before anything has moved, where it would otherwise fail halfway. */
  require(name: SwitchName, unit?: Unit): void {
    if (this.isAutomatic(name, unit) || this.parts.operator.present) return;
    throw needsOperator(INSTRUCTIONS[name](unit?.name ?? '')[atRest(name) ? 'off' : 'on']);
  }

  async set(name: SwitchName, on: boolean, unit?: Unit): Promise<void> {
    const leavesRest = on !== atRest(name);
    if (leavesRest === this.isMoved(name, unit)) return;
    this.require(name, unit);
    if (leavesRest) this.moved.push({ name, unit });
    await this.resolve(name, unit).set(on);
    if (!leavesRest) this.moved = this.moved.filter((each) => each.name !== name || each.unit !== unit);
  }

  /** Whoever used the bench last may have died with anything switched. Manual switches are taken to be at rest. */
  async forceToRest(names: SwitchName[]): Promise<void> {
    for (const name of names) {
      for (const unit of name === 'power' || name === 'busShort' ? [undefined] : this.parts.units) {
        if (this.isAutomatic(name, unit)) await this.declared(name, unit)?.set(atRest(name));
      }
    }
  }

  /** Puts back all that it can, the bus short first. Returns what is left for a person to do. */
  async release(names: SwitchName[], { ask }: { ask: boolean }): Promise<string[]> {
    const left: string[] = [];
    for (const { name, unit } of names.flatMap((wanted) =>
      this.moved.filter((each) => each.name === wanted),
    )) {
      const instruction = INSTRUCTIONS[name](unit?.name ?? '')[atRest(name) ? 'on' : 'off'];
      if (!ask && !this.isAutomatic(name, unit)) left.push(instruction);
      else
        await this.set(name, atRest(name), unit).catch((error: unknown) =>
          left.push(`${instruction} (${messageOf(error)})`),
        );
    }
    return left;
  }

  private resolve(name: SwitchName, unit?: Unit): Switch {
    return (
      this.declared(name, unit) ?? operatorSwitch(this.parts.operator, INSTRUCTIONS[name](unit?.name ?? ''))
    );
  }
}
