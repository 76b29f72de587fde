/** A move between two groups whose ends read different elements of one array, as g[i]·I[i-1] against g[i-1]·I[i-1]. */
import { termOf, type Factor } from '../../algebra/terms';
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { isSame } from '../../flows/values';
import { elementOf } from '../../model/arrays';
import type { Balance } from './balance';
import { pairsOf } from './mismatches';
import { placeOf } from './passages';

/** Fractions of groups may be coupled so on purpose. So it is a slip only if another array does move at the loss's rate. */
export function wrongSubscripts(balance: Balance): Finding[] {
  const { graph, bareNameOf } = balance;
  const { model } = graph;
  const moves = graph.flows.filter(
    ({ from, to, evidence }) => from !== undefined && to !== undefined && evidence !== 'inferred',
  );
  const movers = new Set(
    moves.flatMap(({ terms }) => terms.flatMap(({ constants }) => constants.map(({ base }) => base))),
  );
  const arrayOf = ({ base: { expr }, power }: Factor) =>
    power === 1 && (expr.kind === 'symbol' || expr.kind === 'named') ? elementOf(model, expr.name)?.array : undefined;
  const unmatched = balance.entries.filter(
    ({ compartment, isGain, lead }) =>
      elementOf(model, balance.nameOf(compartment)) &&
      balance.twinsOf(lead).every((twin) => graph.rates.isGain(twin) === isGain),
  );
  const [losses, gains] = [false, true].map((isGain) => unmatched.filter((entry) => entry.isGain === isGain));
  return pairsOf(losses, gains).flatMap(({ loss, gain, from, to, lost, gained }) => {
    if (!lost || !gained || loss.kinetics !== gain.kinetics || bareNameOf(from) !== bareNameOf(to)) return [];
    if (!arrayOf(lost) || arrayOf(lost) !== arrayOf(gained) || !movers.has(lost.base)) return [];
    if (isSame(balance.size([termOf(lost.base)]), balance.size([termOf(gained.base)]))) return [];
    const [source, target] = [loss, gain].map((each) => placeOf(graph, each, true));
    return { range: target.range, problem: problems.nearMiss(source, target) };
  });
}
