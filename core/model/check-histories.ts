/**
 * In E′ = βSI − delay(βSI, τ), the default history says that infection went on before the start. Those infected leave E
 * during the first τ, so E must start with them, or it falls below 0.
 */
import { eventProblems as problems } from '../diagnostics/catalogue/events';
import type { Finding } from '../diagnostics/diagnostic';
import { withLags, type Lag } from '../expression/delays';
import { evaluate, type Valuation } from '../expression/evaluate';
import { TIME_NAME, type Expr } from '../expression/expression';
import { symbolsOf } from '../expression/traverse';
import { greatest } from '../numerics/vector';
import { byBareName } from './arrays';
import type { Compartment, Model } from './model';

/** An initial value may be the inflow over the delay, rounded. */
const ROUNDED = 0.99;

export function checkHistories(model: Model, valueOf: Valuation): Finding[] {
  const { compartments, delays } = model;
  if (delays.length === 0) return [];
  const byName = new Map(compartments.map((each) => [each.name, each]));
  const { exprs, lags } = withLags(
    compartments.map(({ derivative }) => derivative),
    (name) => byName.has(name),
  );
  const lagNamed = new Map(lags.map((lag) => [lag.name, lag]));
  const pastOf = ({ of, tau }: Lag): number => {
    const { history } = byName.get(of) ?? {};
    const midway = valueOf(TIME_NAME) - evaluate(tau, valueOf) / 2;
    return history ? evaluate(history.expr, (name) => (name === TIME_NAME ? midway : valueOf(name))) : valueOf(of);
  };
  const rateWithout = (rate: Expr, now: readonly Compartment[], past: readonly Compartment[]): number =>
    evaluate(rate, (name) => {
      const lag = lagNamed.get(name);
      if (!lag) return now.some((each) => each.name === name) ? 0 : valueOf(name);
      return past.some((each) => each.name === lag.of) ? 0 : pastOf(lag);
    });

  return compartments.flatMap((holder, i) => {
    const own = [...symbolsOf([exprs[i]])].flatMap((name) => lagNamed.get(name) ?? []);
    const delayed = [...new Set(own.flatMap(({ of }) => byName.get(of) ?? []))];
    const hasInfected = delayed.some(({ infected }) => infected);
    const suspects = delayed.filter(({ infected, history }) => infected === hasInfected && !history);
    for (const [name, sources] of byBareName(model, suspects)) {
      // The sources fill the holder now, and their past drains it even when it is empty.
      const inflow = rateWithout(exprs[i], [], sources) - rateWithout(exprs[i], sources, sources);
      const outflow = rateWithout(exprs[i], [holder], sources) - rateWithout(exprs[i], [holder], []);
      const leaving = outflow * greatest(own.map(({ tau }) => evaluate(tau, valueOf)));
      const held = valueOf(holder.name);
      if (inflow > 0 && outflow > 0 && held < ROUNDED * leaving)
        return { range: sources[0].range, problem: problems.neverEntered(name, holder.name, leaving, held) };
    }
    return [];
  });
}
