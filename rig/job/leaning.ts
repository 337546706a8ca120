import { firstFew } from '../../common/format.ts';
import type { Case } from '../../reports/record.ts';
import type { Slave } from '../bench/parts.ts';
import type { Result } from '../recording/outcome.ts';
import type { Selection } from '../runner/selection.ts';
import type { Entry } from './plan.ts';

export type Verdict = Pick<Case, 'unit' | 'id' | 'outcome' | 'blockedBy'>;

/** `suspects` are tests whose defect would explain what the run of this one met. */
export type Judged = Result & { suspects?: string[] };

/** Knows which tests are broken on which gear, and blocks those that lean on them. */
export class Leaning {
  /** For each test that was begun, the failed tests behind it: itself, those that block it, or none. */
  private readonly failures = new Map<string, string[]>();
  private readonly errors = new Map<string, Result>();

  constructor(
    private readonly selection: Selection,
    private readonly runOnDemand: (id: string, unit: Slave) => Promise<void>,
    earlier: Verdict[] = [],
  ) {
    for (const verdict of earlier) this.note(verdict);
  }

  async brokenAmong(ids: string[], unit: Slave): Promise<string[]> {
    const broken: string[] = [];
    for (const id of ids) if ((await this.failuresBehind([id], unit)).length > 0) broken.push(id);
    return broken;
  }

  /** Calls `run` unless the test is blocked. Undefined if the job has stopped. */
  async judge(entry: Entry, run: () => Promise<Judged | undefined>): Promise<Result | undefined> {
    const { unit, id } = entry.planned;
    // So that a test which it names in `bench.blockedBy` cannot start it again.
    this.note({ unit, id, outcome: 'not-run' });
    const result = await this.unlessBlocked(entry, run);
    if (result) this.note({ ...result, unit, id });
    if (result?.outcome === 'error') this.errors.set(`${unit} ${id}`, result);
    return result;
  }

  private async unlessBlocked(
    { definition, unit }: Entry,
    run: () => Promise<Judged | undefined>,
  ): Promise<Result | undefined> {
    const { isSmoke, definitions } = this.selection;
    const leansOn = definition.isSkipped ? [] : (definition.leansOn ?? []);
    const first = leansOn.filter((id) => !isSmoke || definitions.some((each) => each.id === id));
    const before = await this.blocked(first, unit);
    if (before) return before;

    const judged = await run();
    if (!judged) return undefined;
    const { suspects = [], ...result } = judged;
    if (result.known?.state === 'as-listed') return result;
    const named = result.blockedBy ?? (result.outcome === 'failed' ? leansOn : []);
    const others = [...named, ...suspects].filter((id) => id !== definition.id);
    const after = await this.blocked(others, unit);
    const { log = [], benchSeconds = 0, measurements = [] } = result;
    if (after) return { ...after, log, benchSeconds, measurements: result.blockedBy ? measurements : [] };
    if (!result.blockedBy) return result;
    const undecided = result.blockedBy.find((id) => this.errors.has(`${unit.name} ${id}`));
    if (undecided !== undefined) {
      const { cause } = this.errors.get(`${unit.name} ${undecided}`) ?? {};
      return {
        outcome: 'error',
        cause,
        message: `It rests on ${undecided}, which got no verdict.`,
        benchSeconds,
      };
    }
    // With no finding to stand under, it would go unchecked in a run that passes.
    const message = `The test says that it is ${result.message}, but no such test has failed.`;
    return { ...result, outcome: 'error', cause: 'input', message, blockedBy: undefined };
  }

  private async blocked(ids: string[], unit: Slave): Promise<Result | undefined> {
    const blockedBy = await this.failuresBehind(ids, unit);
    const message = `Not checked: it leans on ${firstFew(blockedBy)}, which failed.`;
    return blockedBy.length > 0 ? { outcome: 'skipped', blockedBy, message } : undefined;
  }

  private async failuresBehind(ids: string[], unit: Slave): Promise<string[]> {
    const soFar = (id: string): string[] | undefined =>
      this.failures.get(`${unit.name} ${id}`) ?? this.failures.get(`master ${id}`);
    for (const id of ids) if (!soFar(id)) await this.runOnDemand(id, unit);
    return [...new Set(ids.flatMap((id) => soFar(id) ?? []))];
  }

  /** Under --repeat, what was broken once stays so. */
  private note({ unit, id, outcome, blockedBy = [] }: Verdict): void {
    const key = `${unit} ${id}`;
    if (!this.failures.get(key)?.length) this.failures.set(key, outcome === 'failed' ? [id] : blockedBy);
  }
}
