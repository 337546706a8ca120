import type {
  DebugProbe,
  FirmwareEvent,
  ProgramTrace,
  ProgramUsage,
  Variable,
} from '../../drivers/debug-probe.ts';
import type { Board } from '../board/board.ts';
import type { Kx8 } from '../kx8/kx8.ts';
import type { ProgramSlave } from '../program/program-slave.ts';

/** A debug probe on each of the board's chips. Taking the events also starts each program slave again that had failed. */
export class Probe implements DebugProbe {
  constructor(
    private readonly board: Board,
    private readonly programs: ProgramSlave[],
  ) {}

  takeEvents(): FirmwareEvent[] {
    for (const { chip } of this.board.units) chip.inspector.watchStackAfresh();
    for (const slave of this.programs) {
      slave.program.logSanitizerReport();
      slave.restartIfFailed();
    }
    return this.board.log.take();
  }

  whereabouts(unit: string): string | undefined {
    const program = this.programs.find(({ name }) => name === unit)?.program;
    if (program) return program.hasFailed ? 'has been ended' : 'still replies to each line';
    return this.programmed(unit)?.whereabouts;
  }

  trace(unit: string): ProgramTrace | undefined {
    const chip = this.programmed(unit);
    return chip?.runsProgram ? chip.inspector.trace() : undefined;
  }

  usage(unit: string): ProgramUsage | undefined {
    return this.programmed(unit)?.inspector.usage;
  }

  declareVariables(unit: string, variablesNow: () => Variable[]): void {
    const chip = this.chipOf(unit);
    if (chip) chip.inspector.variablesNow = variablesNow;
  }

  watchCoverage(unit: string): ((address: number) => boolean) | undefined {
    return this.chipOf(unit)?.flash.watchFetches();
  }

  private chipOf(unit: string): Kx8 | undefined {
    return this.board.units.find(({ name }) => name === unit)?.chip;
  }

  private programmed(unit: string): Kx8 | undefined {
    const chip = this.chipOf(unit);
    return chip?.isBlank ? undefined : chip;
  }
}
