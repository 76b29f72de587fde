/** Events that plainly move people, and yet make or lose some. Imports, culls and counts of doses are all sound. */
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { evaluate } from '../../expression/evaluate';
import { symbolsOf } from '../../expression/traverse';
import { compartmentIndices } from '../../flows/rate-terms';
import { isSame } from '../../flows/values';
import { sumOf } from '../../numerics/statistics';
import type { Balance } from './balance';

export function unbalancedEvents(balance: Balance): Finding[] {
  const { graph, nameOf, familyOf, holdsPeople } = balance;
  const { model } = graph;
  const { valueOf } = graph.rates.values.point;
  const indexOf = compartmentIndices(model);
  /** Compartments that start empty and that nothing fills. */
  const unfilled = model.compartments.filter(
    ({ name, initial, infected }, i) =>
      !infected &&
      evaluate(initial.expr, valueOf) === 0 &&
      !graph.equations.terms[i].some(graph.rates.isGain) &&
      !model.events.some(({ set }) => set.has(name)),
  );
  return model.events.flatMap(({ set, at, every }) => {
    const isOnce = at.length === 1 && !every;
    const changes = [...set].flatMap(([name, { expr, range }]) => {
      const i = indexOf.get(name);
      const others = [...symbolsOf([expr])].flatMap((used) => indexOf.get(used) ?? []).filter((j) => j !== i);
      return i === undefined ? [] : { i, name, range, others, before: valueOf(name), after: evaluate(expr, valueOf) };
    });
    return changes.flatMap(({ i, name, range, others, before, after }): Finding | [] => {
      if (changes.length === 1 && after < before && after > 0 && graph.naive.has(i) && unfilled.length > 0)
        return { range, problem: problems.eventLoses(name, unfilled[0].name) };
      if (others.length !== 1) return [];
      const [from] = others;
      if (!set.has(nameOf(from))) {
        const isMove = changes.length === 1 && after > before && holdsPeople(i) && familyOf(i) === familyOf(from);
        return isMove && !balance.isInfected(i) ? { range, problem: problems.eventMakes(name, nameOf(from)) } : [];
      }
      // It receives just what the others lose, in place of those who were in it.
      const lost = sumOf(changes.map((each) => (each.i === i ? 0 : each.before - each.after)));
      const isFirstToFill = isOnce && !graph.equations.terms[i].some(graph.rates.isGain);
      return lost > 0 && isSame(after, lost) && !isFirstToFill
        ? { range, problem: problems.eventOverwrites(name) }
        : [];
    });
  });
}
