/** What is derived from templates is compared with the flat model, element by element, before it is shown. */
import { namesOf } from '../../collections';
import { evaluateAll, type Valuation } from '../../expression/evaluate';
import { PI, symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { postOrder } from '../../expression/traverse';
import { createRandom } from '../../numerics/sampling';
import type { Model } from '../model';
import { instantiate } from '../template';
import { evaluateInputs, inputsOf } from '../values';
import { NoTemplate } from './scope';
import { templateOfTerms } from './terms';
import { definitionsIn } from './derivative';
import { writtenModel, type Shape, type WrittenModel } from './written-model';

/** The two differ in the order of their operations only. This allows for terms that nearly cancel. */
const TOLERANCE = 1e-9;
const SEED = 15;

/** The template at each element of a shape. Definitions stay symbols. */
export function instancesOf(written: WrittenModel, shape: Shape, template: Expr): Expr[] {
  return shape.elements.map((_, nth) => {
    const binding = new Map(written.positionsIn(shape, nth).map((position, d) => [shape.indices[d], position]));
    return instantiate(template, binding, written.scope, (name) =>
      name === 'pi' && !written.valueOf(name) ? PI : symbol(name),
    );
  });
}

/** The same point, with the value there of each definition and each parameter that varies in time. */
export function withDefinitions(model: Model, point: Valuation): Valuation {
  const definitionOf = definitionsIn(writtenModel(model));
  const defined = [...model.parameters, ...model.definitions].filter(({ name }) => definitionOf(name));
  const values = evaluateAll(
    defined.map(({ value }) => value.expr),
    point,
  );
  const byName = new Map(defined.map(({ name }, k) => [name, values[k]]));
  return (name) => byName.get(name) ?? point(name);
}

/** A seeded point with the model's parameters. Whatever else is asked for, such as a state, lies in (0.1, 0.9). */
export function trialPoint(model: Model, seed = SEED): Valuation {
  const random = createRandom(seed);
  const given = evaluateInputs(inputsOf(model), new Map());
  const values = new Map(namesOf(model.parameters).map((name) => [name, given(name)]));
  values.set(TIME_NAME, given(TIME_NAME) + random());
  return withDefinitions(model, (name) => {
    if (!values.has(name)) values.set(name, 0.1 + 0.8 * random());
    return values.get(name) ?? NaN;
  });
}

/** Whether the template gives `flat`, one expression for each element, at points that have values for definitions. */
export function agrees(
  written: WrittenModel,
  shape: Shape,
  template: Expr,
  flat: readonly Expr[],
  ...points: Valuation[]
): boolean {
  const instances = instancesOf(written, shape, template);
  return points.every((point) => areEqualAt(point, instances, flat));
}

function areEqualAt(point: Valuation, instances: readonly Expr[], flat: readonly Expr[]): boolean {
  const [found, expected] = [instances, flat].map((exprs) => evaluateAll(exprs, point));
  return found.every((value, nth) => {
    const error = Math.abs(value - expected[nth]);
    if (Object.is(value, expected[nth]) || error <= TOLERANCE * Math.abs(value)) return true;
    // Where the terms cancel, what is left is their rounding error.
    const terms = postOrder([flat[nth], instances[nth]]).flatMap(({ kind, args }) =>
      kind === '+' || kind === '-' ? args : [],
    );
    const largest = evaluateAll(terms, point).reduce((most, term) => Math.max(most, Math.abs(term)), 0);
    return Number.isFinite(error) && error <= 64 * Number.EPSILON * largest;
  });
}

/** The result of `derive`, or undefined where it cannot be written with indices. */
export function unlessNoTemplate<Result>(derive: () => Result): Result | undefined {
  try {
    return derive();
  } catch (error) {
    if (error instanceof NoTemplate) return undefined;
    throw error;
  }
}

/** The right side of each compartment array as one template, or undefined unless all agree with the flat model. */
export function checkedRightSides(model: Model): Map<Shape, Expr> | undefined {
  const written = writtenModel(model);
  const point = trialPoint(model);
  const derivatives = new Map(model.compartments.map(({ name, derivative }) => [name, derivative]));
  return unlessNoTemplate(() => {
    const sides = written.shapesOf(model.compartments).map((shape) => {
      const template = templateOfTerms(written.scope, written.rightSide(shape));
      const flat = shape.elements.flatMap((element) => derivatives.get(element) ?? []);
      if (!agrees(written, shape, template, flat, point)) throw new NoTemplate(shape.name);
      return [shape, template] as const;
    });
    return new Map(sides);
  });
}
