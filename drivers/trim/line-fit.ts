export interface Point {
  x: number;
  y: number;
}

export interface Fit {
  slope: number;
  standardError: number;
}

const OUTLIER_MEDIANS = 6;

function leastSquares(points: Point[]): Fit & { residuals: number[] } {
  const sum = (term: (point: Point) => number): number =>
    points.reduce((total, point) => total + term(point), 0);
  const [meanX, meanY] = [sum(({ x }) => x) / points.length, sum(({ y }) => y) / points.length];
  const spread = sum(({ x }) => (x - meanX) ** 2);
  const slope = sum(({ x, y }) => (x - meanX) * (y - meanY)) / spread;
  const residuals = points.map(({ x, y }) => Math.abs(y - meanY - slope * (x - meanX)));
  const variance = residuals.reduce((total, residual) => total + residual ** 2, 0) / (points.length - 2);
  return { slope, standardError: Math.sqrt(variance / spread), residuals };
}

/** A least-squares line, fitted again without the few points that a stall threw far off. */
export function fitLine(points: Point[]): Fit {
  const { residuals } = leastSquares(points);
  const median = residuals.toSorted((a, b) => a - b)[residuals.length >> 1];
  return leastSquares(points.filter((_, index) => residuals[index] <= OUTLIER_MEDIANS * median + 1));
}
