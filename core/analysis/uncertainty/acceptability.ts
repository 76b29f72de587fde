/**
 * The cost-effectiveness acceptability curve (Fenwick, Claxton and Sculpher, 2001). A policy must be chosen before the
 * parameters are known, so each is optimised once and then followed in every sample.
 */
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { meanOf, quantileOfSorted } from '../../numerics/statistics';
import { evenTimes } from '../../simulation/plot-times';
import { compare } from '../cost-effectiveness/compare';
import { planOf } from '../cost-effectiveness/totals';
import type { Progress } from '../fit/fit';
import { columnOf, ensembleOf, nothing, soundRows, type Context, type Part } from './part';
import type { Acceptability } from './result';

/** Each probability then has a standard error of at most 0.016. */
const MOST_SAMPLES = 1000;
const INTERVALS = 200;
/** The curve runs to this many times the willingness to pay at which the choice last changes in a typical sample. */
const HEADROOM = 2;
/** Net benefits that agree to this share are a tie, which the options share. */
const TIE = 1e-7;

/** An option's increments over the baseline, in each sample. */
interface Outcomes {
  name: string;
  cost: Float64Array;
  averted: Float64Array;
}

/** `nominal` gives the values at which the policies are optimised, besides the file's. */
export function planAcceptability(
  context: Context,
  nominal: Readonly<Record<string, number>>,
  progress: Progress,
): Part<Acceptability | null> {
  const { scenario, samples, findings } = context;
  const { model } = scenario;
  const { set } = context.options;
  const compared = compare(model, {
    set: { ...set, ...nominal },
    onStrategy: ({ name, index, count }) => progress(index / count, `Solving ${name}`),
  });
  // Such as that the baseline breaks a constraint, which makes it a poor choice however cheap.
  for (const { range, severity, code, message } of compared.warnings) {
    const isNew = context.inputs.warnings.every((known) => known.message !== message);
    if (severity === 'warning' && isNew) findings.push({ range, problem: { severity, code, message } });
  }
  const strategies = compared.strategies.slice(1).flatMap(({ name, trajectory, optimised }) => {
    if (!trajectory) findings.push({ range: model.objective.range, problem: problems.strategyLeftOut(name) });
    return trajectory ? [{ name, plan: planOf(trajectory, optimised) }] : [];
  });
  if (strategies.length === 0) return nothing(null);
  const ensemble = ensembleOf(
    { ...context, options: { set } },
    { kind: 'increments', strategies },
    Math.min(samples, MOST_SAMPLES),
  );

  const summarise = (): Acceptability | null => {
    const rows = soundRows(context, ensemble, 'the acceptability curve');
    const column = (k: number) => columnOf(ensemble.rows, ensemble.width, k, rows);
    const zeros = new Float64Array(rows.length);
    const options = strategies.map(({ name }, k) => ({ name, cost: column(2 * k), averted: column(2 * k + 1) }));
    return rows.length > 0
      ? curveOf([{ name: compared.baseline.name, cost: zeros, averted: zeros }, ...options])
      : null;
  };
  return { ensembles: [ensemble], summarise };
}

function curveOf(options: readonly Outcomes[]): Acceptability {
  const samples = options[0].cost.length;
  const willingnessToPay = evenTimes(0, HEADROOM * typicalLastSwitch(options), INTERVALS);
  const shares = willingnessToPay.map((price) => sharesAt(options, price));
  const means = options.map(({ name, cost, averted }) => ({ name, cost: meanOf(cost), averted: meanOf(averted) }));
  const bestAt = (price: number) =>
    means.reduce((a, b) => (price * b.averted - b.cost > price * a.averted - a.cost ? b : a)).name;
  return {
    samples,
    willingnessToPay,
    probability: Object.fromEntries(options.map(({ name }, k) => [name, shares.map((each) => each[k])])),
    best: willingnessToPay.map(bestAt),
  };
}

function sharesAt(options: readonly Outcomes[], price: number): number[] {
  const samples = options[0].cost.length;
  const wins = options.map(() => 0);
  for (let row = 0; row < samples; row++) {
    const benefits = options.map(({ cost, averted }) => price * averted[row] - cost[row]);
    const highest = Math.max(...benefits);
    const winners = benefits.flatMap((benefit, k) => (highest - benefit <= TIE * Math.abs(highest) ? [k] : []));
    for (const k of winners) wins[k] += 1 / winners.length;
  }
  return wins.map((count) => count / samples);
}

/** The median over the samples of the price above which the most effective option wins; 1 where it always does. */
function typicalLastSwitch(options: readonly Outcomes[]): number {
  const switches = options[0].cost.map((_, row) => {
    const top = options.reduce((a, b) => (b.averted[row] > a.averted[row] ? b : a));
    const others = options.filter(({ averted }) => top.averted[row] - averted[row] > TIE * Math.abs(top.averted[row]));
    return Math.max(
      0,
      ...others.map(({ cost, averted }) => (top.cost[row] - cost[row]) / (top.averted[row] - averted[row])),
    );
  });
  return quantileOfSorted(switches.filter((price) => price > 0).sort(), 0.5) || 1;
}
