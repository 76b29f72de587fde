/** The curves of one name in a document's results, and what to say of them. */
import type { Model } from '../../core/model/model';
import { colourAt } from '../../core/report/charts/palette';
import type { Curve } from '../../core/report/charts/thin';
import type { Trajectory } from '../../core/simulation/result';
import { formatNumber } from '../../core/text/format-number';
import type { DocumentResults } from '../services';

export interface Curves {
  colour: string;
  /** The optimal run where there is one, and else the baseline. */
  main: Curve;
  /** The run without control, where `main` is the optimal one. */
  baseline?: Curve;
  isControlled: boolean;
}

/** A maximum must stand this much of the curve's height above both ends to be called a peak. */
const PROMINENCE = 0.01;

function curveIn(run: Trajectory | undefined, name: string): Curve | undefined {
  const series = run && [run.compartments, run.controls, run.definitions].find((each) => Object.hasOwn(each, name));
  return series && { x: run.time, y: series[name] };
}

/** In the order of the panel's colours. */
export const plottedNames = ({ compartments, controls, definitions }: Model): string[] =>
  [...compartments, ...controls, ...definitions].map(({ name }) => name);

/** An iterate that has not converged is no answer, and is not drawn. */
export function curvesOf({ baseline, optimal }: DocumentResults, name: string, place: number): Curves | undefined {
  const controlled = curveIn(optimal?.converged ? optimal : undefined, name);
  const uncontrolled = curveIn(baseline, name);
  const main = controlled ?? uncontrolled;
  return (
    main && { colour: colourAt(place), main, baseline: controlled && uncontrolled, isControlled: Boolean(controlled) }
  );
}

export function extentOf(curves: readonly Curve[]): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const value of curves.flatMap(({ y }) => Array.from(y)).filter(Number.isFinite)) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low <= high ? [low, high] : [0, 0];
}

const finalOf = ({ y }: Curve): number => y[y.length - 1];

function hasPeak(curve: Curve): boolean {
  const [low, high] = extentOf([curve]);
  return (
    high - Math.max(curve.y[0], finalOf(curve)) > PROMINENCE * (high - low) && formatNumber(low) !== formatNumber(high)
  );
}

/** Such as "peak 912 (baseline 3007)". */
export function captionOf({ main, baseline }: Curves, isControl: boolean): string {
  const curves = baseline && !isControl ? [main, baseline] : [main];
  const [low, high] = extentOf(curves).map((value) => formatNumber(value));
  if (low === high) return `stays ${high}`;
  const showsPeak = isControl || curves.some(hasPeak);
  const values = curves.map((curve) => formatNumber(showsPeak ? extentOf([curve])[1] : finalOf(curve)));
  const against = new Set(values).size > 1 ? ` (baseline ${values[1]})` : '';
  return `${showsPeak ? 'peak' : 'final'} ${values[0]}${against}`;
}
