/** A time or a level that is known only to lie between two values, both included. */
export interface Span {
  min: number;
  max: number;
}

export const exactly = (value: number): Span => ({ min: value, max: value });
export const isExact = ({ min, max }: Span): boolean => min === max;
export const contains = ({ min, max }: Span, value: number): boolean => value >= min && value <= max;

export const hull = (a: Span, b: Span): Span => ({
  min: Math.min(a.min, b.min),
  max: Math.max(a.max, b.max),
});
export const plus = (a: Span, b: Span): Span => ({ min: a.min + b.min, max: a.max + b.max });
export const mapped = ({ min, max }: Span, rising: (value: number) => number): Span => ({
  min: rising(min),
  max: rising(max),
});

export const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));
export const clamped = (span: Span, { min, max }: Span): Span =>
  mapped(span, (each) => clamp(each, min, max));
