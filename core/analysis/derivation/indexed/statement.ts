/** The model and the control problem with their indices. Each formula is checked against the flat problem. */
import { distinct, namesOf } from '../../../collections';
import { multiply, PI, symbol, type Expr } from '../../../expression/expression';
import { isOpenBound, type Formula } from '../../../model/model';
import { partOf, type Part } from '../../../model/written/cases';
import { NoTemplate } from '../../../model/written/scope';
import {
  negatedTerm,
  renamed,
  resolved,
  templateOfTerms,
  within,
  type IndexedTerm,
} from '../../../model/written/terms';
import type { FormulaOf, Shape } from '../../../model/written/written-model';
import { derivedName, type PosedControl } from '../problem';
import { listedStatement, type Stated, type StatedConstraint, type StatedControl, type Statement } from '../statement';
import type { Templates } from './templates';

/** An array with more initial formulas or values has them in a table. */
const MOST_INITIAL_CASES = 2;

export const byName = <Item>(items: readonly Item[], nameOf: (item: Item) => string) =>
  new Map(items.map((item) => [nameOf(item), item]));

export const scaled = (factor: Expr, terms: readonly IndexedTerm[]): IndexedTerm[] =>
  terms.map((term) => ({ ...term, value: multiply(factor, term.value) }));

/** The terms added over a shape's indices. */
export const summed = ({ scope }: Templates, { indices }: Shape, terms: readonly IndexedTerm[]): IndexedTerm[] =>
  resolved(scope, within(scope, terms, [], indices), []);

/** The terms of a formula that has no free index. */
export const termsOfFormula = ({ written, scope }: Templates, formula: Formula): IndexedTerm[] =>
  resolved(
    scope,
    written.termsOf(written.shapeOf(''), () => formula),
    [],
  );

/** The integrand of J, with the costs of all controls. */
export function runningTerms(templates: Templates): IndexedTerm[] {
  const { written } = templates;
  const { controls, objective } = written.model;
  const byElement = byName(controls, ({ name }) => name);
  const costs = written.shapesOf(controls).flatMap((shape) =>
    summed(
      templates,
      shape,
      written.termsOf(shape, (name) => byElement.get(name)?.cost),
    ),
  );
  return [...termsOfFormula(templates, objective.running), ...(objective.maximize ? costs.map(negatedTerm) : costs)];
}

/** The formula that a part's elements have in one field, or a symbol for it if they differ. */
function fieldOf({ written, scope }: Templates, shape: Shape, part: Part, field: string, formulaOf: FormulaOf) {
  const own = new Set(part.elements);
  const cases = written.casesOf(shape, (name) => (own.has(name) ? formulaOf(name) : undefined));
  if (cases.length > 1) return symbol(derivedName(field, part.name));
  return cases.length > 0 ? renamed(scope, cases[0].template, part.renaming, shape.indices) : undefined;
}

/** The optimised controls, in regions that have the same kinds of limits. */
export function controlRegions(templates: Templates) {
  const { controls } = templates.problem;
  const posed = byName(controls, ({ control }) => control.name);
  const kindOf = ({ control: { hold, maxRate }, min, max }: PosedControl) =>
    [isOpenBound(min), isOpenBound(max), !hold, !maxRate].join();
  return templates.written.shapesOf(controls.map(({ control }) => control)).flatMap((shape) => {
    const regions = templates.regionsBy(shape, (name) => {
      const own = posed.get(name);
      return own && kindOf(own);
    });
    return regions.map((region) => ({ shape, region }));
  });
}

export function controlOf(templates: Templates, shape: Shape, part: Part): StatedControl {
  const controls = byName(templates.problem.model.controls, ({ name }) => name);
  const [min, max, hold, maxRate] = (['min', 'max', 'hold', 'maxRate'] as const).map((field) =>
    fieldOf(templates, shape, part, field, (name) => controls.get(name)?.[field]),
  );
  const descriptions = distinct(part.elements.map((name) => controls.get(name)?.description));
  if (!min || !max) throw new NoTemplate(shape.name);
  const description = descriptions.length === 1 ? descriptions[0] : undefined;
  return { name: part.name, where: part.where, description, min, max, hold, maxRate };
}

function constraintsOf(templates: Templates): StatedConstraint[] {
  const { written, problem } = templates;
  const posed = byName(problem.constraints, ({ constraint }) => constraint.name);
  const constraintOf = (name: string) => posed.get(name)?.constraint;
  return written
    .shapesOf(
      [...posed.values()].map(({ constraint }) => constraint),
      true,
    )
    .flatMap((shape) => {
      const cases = written.casesOf(shape, (name) => constraintOf(name)?.value);
      const kindOf = (name: string) => {
        const { kind, min, max } = constraintOf(name) ?? {};
        return [kind, !min, !max, min === max, cases.findIndex(({ elements }) => elements.includes(name))].join();
      };
      return templates.regionsBy(shape, kindOf).flatMap((region) => {
        const part = partOf(written, shape, region);
        const first = constraintOf(part.elements[0]);
        const [value, min, max] = (['value', 'min', 'max'] as const).map((field) =>
          fieldOf(templates, shape, part, field, (name) => constraintOf(name)?.[field]),
        );
        if (!first || !value) return [];
        templates.check(shape, [part], [value], (name) => posed.get(name)?.value);
        return {
          name: part.name,
          where: part.where,
          kind: first.kind,
          value,
          min: first.min === first.max ? max : min,
          max,
        };
      });
    });
}

/** The definitions that the problem uses, and the names of those that are tables. */
function definitionsOf(templates: Templates): Pick<Statement, 'definitions' | 'tabulated'> {
  const { written, named, definitionOf } = templates;
  const used = [...named].flatMap(([name, node]) => (node.args[0] === PI.args[0] ? [] : { name }));
  const isTable = (name: string) => named.get(name)?.args[0].kind === 'table';
  const formulaOf = (name: string) => (isTable(name) ? undefined : definitionOf(name));
  const shapes = written.shapesOf(used);
  const partsWhere = (shape: Shape, holds: (name: string) => unknown) =>
    templates.regionsBy(shape, (name) => (holds(name) ? '' : undefined));
  return {
    definitions: shapes.flatMap((shape) => {
      const [terms, most] = [written.termsOf(shape, formulaOf), written.casesOf(shape, formulaOf).length];
      return partsWhere(shape, formulaOf).flatMap((region) =>
        templates.stated(shape, terms, (name) => named.get(name), { most, region }),
      );
    }),
    tabulated: shapes.flatMap((shape) =>
      namesOf(partsWhere(shape, isTable).map((region) => partOf(written, shape, region))),
    ),
  };
}

function initialOf({ written, scenario }: Templates, listed: readonly Stated[]): Stated[] {
  const { compartments } = written.model;
  const [formulas, values] = [byName(compartments, ({ name }) => name), byName(listed, ({ name }) => name)];
  return written.shapesOf(compartments).flatMap((shape): Stated[] => {
    if (shape.indices.length === 0) return [values.get(shape.name) ?? []].flat();
    const cases = written.casesOf(shape, (name) => formulas.get(name)?.initial);
    const isSet = shape.elements.some((name) => scenario.overrides.has(name));
    if (isSet || cases.length > MOST_INITIAL_CASES || cases.some(({ regions }) => regions.length > 1)) return [];
    const name = partOf(written, shape, []).name;
    return cases.map(({ template, elements, regions: [where] }) =>
      elements.length === 1 ? { name: elements[0], body: template } : { name, where, body: template },
    );
  });
}

export function indexedStatement(templates: Templates): Statement {
  const { written, scope, problem, scenario } = templates;
  const { model } = problem;
  const listed = listedStatement(problem, scenario, [...model.compartments.keys()]);
  const derivatives = new Map<string, Expr>(listed.equations.map(({ name, body }) => [name, body]));
  const parameters = byName(model.parameters, ({ name }) => name);
  const whole = (terms: readonly IndexedTerm[], flat: Expr) => templates.checked(templateOfTerms(scope, terms), [flat]);
  return {
    equations: written
      .shapesOf(model.compartments)
      .flatMap((shape) => templates.stated(shape, written.rightSide(shape), (name) => derivatives.get(name))),
    ...definitionsOf(templates),
    initial: initialOf(templates, listed.initial),
    running: whole(runningTerms(templates), problem.running),
    terminal: whole(termsOfFormula(templates, model.objective.terminal), problem.terminal),
    controls: controlRegions(templates).map(({ shape, region }) =>
      controlOf(templates, shape, partOf(written, shape, region)),
    ),
    chosen: written.shapesOf(listed.chosen).flatMap((shape) =>
      templates
        .regionsBy(shape, (name) => (problem.chosen.includes(name) ? '' : undefined))
        .map((region) => {
          const part = partOf(written, shape, region);
          const [min, max] = (['min', 'max'] as const).map((field) =>
            fieldOf(templates, shape, part, field, (name) => parameters.get(name)?.[field]),
          );
          return { name: part.name, where: part.where, min, max };
        }),
    ),
    constraints: constraintsOf(templates),
  };
}
