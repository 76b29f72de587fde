/** The curves of one name in a document's results, and what to say of them. */
import type { Curve } from '../../core/report/charts/thin';
import { splitSeries, type Divisible } from '../../core/report/groups/series';
import { sumOf } from '../../core/report/main/lines';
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
  /** What fired in the run of `main`. */
  events?: Trajectory['events'];
  /** For an array: a curve for each group, which is drawn in place of `main`. That is then their total, or their greatest. */
  groups?: { label: string; colour: string; curve: Curve }[];
  /** How `main` comes from the groups. */
  summary?: 'total' | 'highest';
}

/** A maximum must stand this much of the curve's height above both ends to be called a peak. */
const PROMINENCE = 0.01;

/** An iterate that has not converged is no answer, and is not drawn. */
export function curvesOf({ baseline, optimal }: DocumentResults, series: Divisible): Curves | undefined {
  const { colour, elements, indices, isAdditive } = series;
  const summary = isAdditive ? 'total' : 'highest';
  const whole = (run?: Trajectory) => run && (isAdditive ? sumOf(run, elements) : highestOf(run, elements));
  const controlled = whole(optimal?.converged ? optimal : undefined);
  const uncontrolled = whole(baseline);
  const [main, run] = controlled ? [controlled, optimal] : [uncontrolled, baseline];
  if (!main || !run) return undefined;
  const curves = {
    colour,
    main,
    baseline: controlled && uncontrolled,
    isControlled: Boolean(controlled),
    events: run.events,
  };
  if (indices.length === 0) return curves;
  const groups = splitSeries(series).groups.flatMap((group) => {
    const curve = sumOf(run, group.members);
    return curve ? { label: group.label, colour: group.colour, curve } : [];
  });
  return { ...curves, groups, summary };
}

function highestOf(run: Trajectory, names: readonly string[]): Curve | undefined {
  const curves = names.flatMap((name) => sumOf(run, [name]) ?? []);
  if (curves.length < 2) return curves.at(0);
  return { x: run.time, y: run.time.map((_, k) => curves.reduce((most, { y }) => Math.max(most, y[k]), -Infinity)) };
}

/** All that is drawn. */
export const drawnCurves = ({ main, baseline, groups }: Curves): Curve[] =>
  groups?.map(({ curve }) => curve) ?? (baseline ? [main, baseline] : [main]);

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
export function captionOf({ main, baseline, summary }: Curves, isControl: boolean): string {
  const curves = baseline && !isControl ? [main, baseline] : [main];
  const [low, high] = extentOf(curves).map((value) => formatNumber(value));
  const prefix = summary ? `${summary}: ` : '';
  if (low === high) return `${prefix}stays ${high}`;
  const showsPeak = isControl || curves.some(hasPeak);
  const values = curves.map((curve) => formatNumber(showsPeak ? extentOf([curve])[1] : finalOf(curve)));
  const against = new Set(values).size > 1 ? ` (baseline ${values[1]})` : '';
  return `${prefix}${showsPeak ? 'peak' : 'final'} ${values[0]}${against}`;
}
