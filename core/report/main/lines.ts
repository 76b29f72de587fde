import { isOptimised } from '../../control/result';
import { latexName } from '../../expression/latex-names';
import type { Declared } from '../../model/model';
import type { Trajectory } from '../../simulation/result';
import type { Maths, Paragraph, SeriesStyle } from '../block';
import { BASELINE_DASH, GREY } from '../charts/palette';
import type { Curve } from '../charts/thin';
import type { Line } from '../charts/time-series';
import { controlledRun, mainRun, type Solution } from './solve';

/** Another result, drawn in grey beside the present one: a pinned one, or another file's. */
export interface Comparison {
  label: string;
  solution: Solution;
}

/** What the main plots draw. */
export interface Picture {
  solution: Solution;
  comparisons: readonly Comparison[];
  /** Whether the optimal control is still being worked out. */
  isSolving?: boolean;
}

export const THIN = 1;
export const DOTTED = [2, 3];
export const NO_CURVE: Curve = { x: [], y: [] };
const COMPARISON_DASHES = [undefined, [9, 3, 2, 3], [1.5, 2.5], [12, 4]];
const SECONDARY_WIDTH = 1.5;
/** In a key, "the colour of each plot". */
const OWN_COLOUR = 'currentColor';

export const mathsName = (name: string): Maths => ({ latex: latexName(name), text: name });

/** `part` comes straight after the name, where a narrow plot still has room for it. */
export function captioned({ name, description }: Pick<Declared, 'name' | 'description'>, detail = '', part = '') {
  return { subject: mathsName(name), caption: `${name}${part}${description ? `: ${description}` : ''}${detail}` };
}

function controlledLabel({ solution: { optimal, policy }, isSolving }: Picture): string | undefined {
  if (optimal.value && !isOptimised(optimal.value)) return 'fixed policy';
  if (optimal.value?.converged && optimal.value.optimised.length === 0) return 'chosen constants';
  if (isSolving || optimal.value?.converged) return 'optimal control';
  if (optimal.value) return 'last iterate, not optimal';
  return policy.value && 'fixed policy';
}

const comparisonStyle = ({ label }: Comparison, index: number): SeriesStyle => ({
  label,
  colour: GREY,
  dash: COMPARISON_DASHES[index % COMPARISON_DASHES.length],
  width: SECONDARY_WIDTH,
});

export type CurveOf = (run: Trajectory, solution: Solution) => Curve | undefined;

/** One quantity in each run of the picture, the most important last so that it lies on top. */
export function linesOf(picture: Picture, colour: string, curveOf: CurveOf): Line[] {
  const { solution, comparisons, isSolving } = picture;
  const curve = (run: Trajectory | undefined, of = solution) => (run && curveOf(run, of)) ?? NO_CURVE;
  const others = comparisons.map((other, i) => ({
    ...comparisonStyle(other, i),
    ...curve(mainRun(other.solution), other.solution),
  }));
  const marked = (run?: Trajectory) => ({ ...curve(run), ...(run?.events?.length && { events: run.events }) });
  const baseline = { label: 'baseline', colour, ...marked(solution.baseline.value) };
  const label = controlledLabel(picture);
  if (label === undefined) return [...others, baseline];
  const controlled = { label, colour, ...marked(isSolving ? undefined : controlledRun(solution)) };
  return [...others, { ...baseline, dash: BASELINE_DASH, width: SECONDARY_WIDTH }, controlled];
}

/** The sum of compartments, definitions or controls, by name. Undefined unless the run has them all. */
export function sumOf(
  { time, compartments, definitions, controls }: Trajectory,
  names: readonly string[],
): Curve | undefined {
  const parts = names.flatMap((name) => {
    const series = [compartments, definitions, controls].find((each) => Object.hasOwn(each, name));
    return series ? [series[name]] : [];
  });
  if (parts.length === 0 || parts.length < names.length) return undefined;
  if (parts.length === 1) return { x: time, y: parts[0] };
  const total = new Float64Array(time.length);
  for (const part of parts) for (let k = 0; k < part.length; k++) total[k] += part[k];
  return { x: time, y: total };
}

/** Says once what the lines of all the small plots are. */
export function keyOf(picture: Picture): Paragraph[] {
  const key = linesOf(picture, OWN_COLOUR, () => undefined)
    .map(({ label, colour, dash, width }) => ({ label, colour, dash, width }))
    .reverse();
  const look = ({ colour, dash }: SeriesStyle) => (colour === GREY ? 'Grey' : dash ? 'Dashed' : 'Solid');
  const text = key.map((style) => `${look(style)}: ${style.label}.`).join(' ');
  return key.length > 1 ? [{ kind: 'paragraph', text, key }] : [];
}
