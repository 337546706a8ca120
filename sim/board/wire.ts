export type EdgeListener = (high: boolean, time: number) => void;

/** A line that is high unless somebody pulls it low. */
export class Wire {
  private readonly pulling = new Set<unknown>();
  private readonly listeners = new Set<EdgeListener>();

  get isHigh(): boolean {
    return this.pulling.size === 0;
  }

  isPulledBy(who: unknown): boolean {
    return this.pulling.has(who);
  }

  /** Calls must come in order of time. */
  pull(who: unknown, low: boolean, time: number): void {
    const wasHigh = this.isHigh;
    if (low) this.pulling.add(who);
    else this.pulling.delete(who);
    if (this.isHigh !== wasHigh) for (const listener of this.listeners) listener(!wasHigh, time);
  }

  listen(listener: EdgeListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}
