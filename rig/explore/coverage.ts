import type { Checks } from '../runner/checks.ts';

/** What one test of the suite tried, and what it did not. */
export class Coverage {
  frames = 0;
  answersJudged = 0;
  readonly commands = new Set<string>();
  /** Of each command, with its operand or the DTR that it takes. */
  readonly values = new Set<string>();
  private readonly left = new Map<string, number>();

  leave(why: string): void {
    this.left.set(why, (this.left.get(why) ?? 0) + 1);
  }

  report(checks: Checks): void {
    const { frames, answersJudged, commands, values } = this;
    const counts = {
      frames,
      'answers judged': answersJudged,
      commands: commands.size,
      'commands with their values': values.size,
    };
    for (const [name, count] of [...Object.entries(counts), ...[...this.left].sort()])
      checks.measure(name, count, {});
  }
}
