/**
 * Events in a derivation. Each sets x⁺ = g(t, x⁻), and the adjoints jump back by λ⁻ = ∂(λ⁺ · g)/∂x (Bryson and Ho,
 * Applied Optimal Control, 1975, section 3.7). A parameter that events set is a state with derivative 0.
 */
import { feedbackParameters } from '../../control/problem/jumps';
import { gradient } from '../../expression/differentiate';
import { multiply, sum, symbol, type Expr } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import { switchedParameters } from '../../model/events';
import type { Scenario } from '../../model/scenario';
import { adjointSymbol } from '../../model/template';
import { derivativeOfTerms } from '../../model/written/derivative';
import { withFirstNames, type IndexedTerm } from '../../model/written/terms';
import type { Hamiltonian } from './hamiltonian';
import { scaled, summed } from './indexed/statement';
import type { Templates } from './indexed/templates';
import type { PosedEvent, Problem } from './problem';
import { shiftsOf } from './shifts';
import type { Stated } from './statement';

/** The switched parameters whose adjoints matter: those that the controls or the chosen constants can move. */
export const parametersWithAdjoints = ({ model, chosen }: Problem, { system }: Scenario): string[] =>
  switchedParameters(model).filter((name) => chosen.length > 0 || feedbackParameters(system).includes(name));

/** λ⁺ · g over the `variables`, term by term, its derivatives by them, and those of them whose adjoints jump. */
function weightedJump({ model }: Problem, { jump }: PosedEvent, variables: readonly string[]) {
  const values = shiftsOf(model).opened(variables.map((name) => jump.get(name) ?? symbol(name)));
  const adjoints = variables.map((name) => symbol(adjointName(name)));
  const products = values.map((value, k) => multiply(adjoints[k], value));
  const slopes = gradient(sum(products), variables);
  return { products, slopes, jumping: variables.filter((_, k) => slopes[k] !== adjoints[k]) };
}

export const listedJump = ({ jump }: PosedEvent): Stated[] => Array.from(jump, ([name, body]) => ({ name, body }));

/** Each adjoint just before the event, unless it is continuous there. */
export function listedAdjointJump(hamiltonian: Hamiltonian, event: PosedEvent, variables: readonly string[]): Stated[] {
  const { products, jumping } = weightedJump(hamiltonian.problem, event, variables);
  return jumping.map((name) => ({ name, body: hamiltonian.partial(products, name) }));
}

/** The new values as the file writes them, array by array. Parameters that only follow them have no terms. */
function termsOfJump({ written }: Templates, { event }: PosedEvent, names: readonly string[]) {
  const shapes = written.shapesOf(names.map((name) => ({ name })));
  return shapes.map((shape) => ({ shape, terms: written.termsOf(shape, (name) => event.set.get(name)) }));
}

export function indexedJump(templates: Templates, posed: PosedEvent): Stated[] {
  const { jump, event } = posed;
  const own = termsOfJump(templates, posed, [...event.set.keys()]).flatMap(({ shape, terms }) =>
    templates
      .regionsBy(shape, (name) => (event.set.has(name) ? '' : undefined))
      .flatMap((region) => templates.stated(shape, terms, (name) => jump.get(name), { region })),
  );
  return [...own, ...listedJump(posed).filter(({ name }) => !event.set.has(name))];
}

export function indexedAdjointJump(templates: Templates, posed: PosedEvent, variables: readonly string[]): Stated[] {
  const { written, scope, calculus, problem, definitionOf } = templates;
  const { slopes, jumping } = weightedJump(problem, posed, variables);
  const arrays = termsOfJump(templates, posed, variables);
  const weighted = arrays.flatMap(({ shape, terms }) => {
    const unchanged = templates
      .regionsBy(shape, (name) => (posed.jump.has(name) ? undefined : ''))
      .map((guards): IndexedTerm => ({ over: [], guards, value: shape.symbol }));
    return summed(templates, shape, scaled(adjointSymbol(shape.symbol), [...terms, ...unchanged]));
  });
  return arrays.flatMap(({ shape }) => {
    const terms = derivativeOfTerms(written, weighted, shape.symbol, shape.indices, definitionOf);
    const write = (own: readonly IndexedTerm[]): Expr =>
      withFirstNames(scope, calculus.writer.bracket(templates.collected(own)), shape.indices);
    return templates
      .regionsBy(shape, (name) => (jumping.includes(name) ? '' : undefined))
      .flatMap((region) =>
        templates.stated(shape, terms, (name) => slopes[variables.indexOf(name)], { write, region }),
      );
  });
}
