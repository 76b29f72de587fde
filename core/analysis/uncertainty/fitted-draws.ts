/** Parameters drawn in proportion to a fit's likelihood, which keeps their correlations, their skew and their bounds. */
import { inverse, Matrix } from 'ml-matrix';
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { diagnosticAt, type Finding } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { drawByMetropolis } from '../../numerics/metropolis';
import type { Random } from '../../numerics/sampling';
import { effectiveSize } from '../../numerics/statistics';
import type { BestFit } from '../fit/best-fit';
import type { FitResult } from '../fit/result';

/** A likelihood may level off far away and never reach 0, so draws keep within this many widths of their intervals. */
const REACH = 3;
/** The first proposals are no wider than this share of each interval, whatever the curvature says. */
const WIDEST_SHARE = 0.5;
/** Draws are too alike if they are worth less than this share of their number, and less than this many. */
const WELL_MIXED = { share: 0.2, draws: 400 };

export function drawFromFit(
  { best, result }: { best: BestFit; result: FitResult },
  count: number,
  random: Random,
  findings: Finding[],
  progress: (fraction: number) => void,
): Float64Array {
  const { unknowns, scenario, settings, predictor, readout, noise, rough } = best.problem;
  const ranges = unknowns.map(({ name, range, min, max }) => {
    const [low, high] = result.estimates[name].interval;
    if (low === null || high === null)
      throw new ModelError([diagnosticAt(scenario.model.text, range, problems.boundless(name))]);
    const width = high - low;
    return { width, min: Math.max(min, low - REACH * width), max: Math.min(max, high + REACH * width) };
  });
  const open = unknowns.filter(({ name }) => result.estimates[name].limits !== 'both').map(({ name }) => name);
  if (open.length > 0) findings.push({ range: settings.range, problem: problems.boundsDecide(open) });

  const accuracy = { ...best.accuracy, maxSteps: rough.maxSteps };
  const logDensity = (x: Float64Array): number => {
    const values = ranges.every(({ min, max }, j) => x[j] >= min && x[j] <= max)
      ? predictor.values(x, readout, accuracy)
      : undefined;
    return values ? -noise(values).value / 2 : -Infinity;
  };
  const covariance = firstCovariance(
    best,
    ranges.map(({ width }) => WIDEST_SHARE * width),
  );
  const draws = drawByMetropolis({ logDensity, start: best.parameters, covariance }, count, random, progress);

  const columnOf = (j: number) => Float64Array.from({ length: count }, (_, row) => draws[row * unknowns.length + j]);
  const effective = Math.round(Math.min(...unknowns.map((_, j) => effectiveSize(columnOf(j)))));
  if (effective < Math.min(WELL_MIXED.share * count, WELL_MIXED.draws)) {
    findings.push({ range: settings.range, problem: problems.poorMixing(effective, count) });
  }
  return draws;
}

/** The inverse of the information, after adding as much as a normal distribution of these widths has. */
function firstCovariance({ information, coordinates, z }: BestFit, widths: number[]): Matrix {
  const slopes = coordinates.slopesAt(z);
  const scales = widths.map((width, j) => width / slopes[j]);
  const precision = Matrix.eye(widths.length);
  for (const group of information.groups)
    precision.add(group.information.clone().mulRowVector(scales).mulColumnVector(scales));
  return inverse(precision, true).mulRowVector(widths).mulColumnVector(widths);
}
