export type EdgeListener = (high: boolean, time: number) => void;

/** A line that is high unless somebody pulls it low. */
export class Wire {
  private readonly pulling: unknown[] = [];
  private listeners: EdgeListener[] = [];

  get isHigh(): boolean {
    return this.pulling.length === 0;
  }

  isPulledBy(who: unknown): boolean {
    return this.pulling.includes(who);
  }

  /** Calls must come in order of time. */
  pull(who: unknown, low: boolean, time: number): void {
    const { pulling, listeners } = this;
    const place = pulling.indexOf(who);
    const wasHigh = this.isHigh;
    const wasPulling = place >= 0;
    if (low === wasPulling) return;
    if (low) pulling.push(who);
    else {
      pulling[place] = pulling[pulling.length - 1];
      pulling.pop();
    }
    if (this.isHigh !== wasHigh) for (const listener of listeners) listener(!low, time);
  }

  listen(listener: EdgeListener): () => void {
    this.listeners = [...this.listeners, listener];
    return () => (this.listeners = this.listeners.filter((other) => other !== listener));
  }
}
