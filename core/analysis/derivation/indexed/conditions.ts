/**
 * Pontryagin's conditions with their indices. H = L + Σ_X Σ_i λ_X[i]·X[i]′ is differentiated as a template, and each
 * result is checked against the gradient of the flat H.
 */
import { negated } from '../../../algebra/terms';
import { sumInOrder } from '../../../algebra/write';
import { distinct, namesOf } from '../../../collections';
import { gradient } from '../../../expression/differentiate';
import { isZero, multiply, negate, sum, TIME_NAME, type Expr } from '../../../expression/expression';
import { symbolsOf } from '../../../expression/traverse';
import { bareName } from '../../../model/arrays';
import type { Constraint } from '../../../model/model';
import { formulasInForce } from '../../../model/scenario';
import { adjointSymbol, elementSymbol } from '../../../model/template';
import { partOf, splitIntoParts, type Part } from '../../../model/written/cases';
import { derivativeOfTerms } from '../../../model/written/derivative';
import { asIndex, NoTemplate } from '../../../model/written/scope';
import { negatedTerm, sumOver, templateOfTerms, withFirstNames, type IndexedTerm } from '../../../model/written/terms';
import type { FormulaOf, Shape } from '../../../model/written/written-model';
import { stationarityIn } from '../chosen';
import { lagsIn } from '../delays';
import { Hamiltonian, lawOfSlope, type ControlLaw } from '../hamiltonian';
import { constraintTerms, hamiltonianOf, multiplierName } from '../problem';
import { shiftsOf } from '../shifts';
import type { Conditions, StatedLaw } from '../statement';
import { advancedSlope } from './advanced';
import { byName, controlOf, controlRegions, runningTerms, scaled, summed, termsOfFormula } from './statement';
import type { Templates } from './templates';

/** A sum as terms of templates, and in the flat model. */
interface Total {
  terms: IndexedTerm[];
  flat: Expr;
}

/** An array of constraints has an array of multipliers, which joins the scope. Its elements are the flat problem's. */
function multipliersOf({ written, scope, problem }: Templates) {
  const posed = byName(problem.constraints, ({ constraint }) => constraint.name);
  const places = [...posed.keys()];
  return written
    .shapesOf(
      [...posed.values()].map(({ constraint }) => constraint),
      true,
    )
    .map((shape, k) => {
      const [name, indices] = [multiplierName(k), shape.indices.map((index) => scope.index(index))];
      const elements = shape.elements.map((element) => multiplierName(places.indexOf(element)));
      scope.arrays.set(name, { name, indices, elements, kind: 'constraint', range: problem.model.range });
      const subscripts = shape.indices.map(asIndex);
      const multiplier = { ...elementSymbol(name, subscripts), ...(indices.length === 0 && { name }) };
      return { shape, posed, multiplier };
    });
}

export function indexedConditions(templates: Templates): Conditions {
  const { written, scope, problem, calculus } = templates;
  const { model } = problem;
  const multipliers = multipliersOf(templates);
  const adjoined = (...kinds: Constraint['kind'][]): Total => ({
    terms: multipliers.flatMap(({ shape, posed, multiplier }) => {
      const valueOf: FormulaOf = (name) => {
        const constraint = posed.get(name)?.constraint;
        return constraint && kinds.includes(constraint.kind) ? constraint.value : undefined;
      };
      return summed(templates, shape, scaled(multiplier, written.termsOf(shape, valueOf)));
    }),
    flat: sum(constraintTerms(problem, kinds)),
  });
  const states = written.shapesOf(model.compartments);
  const [running, alongTheWay, atTheEnd] = [runningTerms(templates), adjoined('always', 'integral'), adjoined('final')];
  const dynamics = states.flatMap((shape) =>
    summed(templates, shape, scaled(adjointSymbol(shape.symbol), written.rightSide(shape))),
  );
  const H = {
    terms: [...running, ...alongTheWay.terms, ...dynamics],
    flat: sum([hamiltonianOf(problem), alongTheWay.flat]),
  };
  const terminal = {
    terms: [...termsOfFormula(templates, model.objective.terminal), ...atTheEnd.terms],
    flat: sum([problem.terminal, atTheEnd.flat]),
  };

  const products = states.map((shape) =>
    sumOver(shape.indices, multiply(adjointSymbol(shape.symbol), templateOfTerms(scope, written.rightSide(shape)))),
  );
  const parts = [templateOfTerms(scope, running), ...products, templateOfTerms(scope, alongTheWay.terms)];
  const byStates = (total: Total, write: (terms: readonly IndexedTerm[]) => Expr) => {
    const flatOf = flatSlopes(total, namesOf(model.compartments));
    return states.flatMap((shape) =>
      templates
        .stated(shape, slopeByVariable(templates, total.terms, shape), flatOf, {
          write: (terms) => withFirstNames(scope, write(terms), shape.indices),
        })
        .map((stated) => ({ ...stated, body: shiftsOf(model).opened([stated.body])[0] })),
    );
  };
  return {
    hamiltonian: templates.checked(sumInOrder(parts.filter((part) => !isZero(part))), [H.flat]),
    multipliers: multipliers.flatMap(({ shape, posed, multiplier }) =>
      distinct(shape.elements.flatMap((name) => posed.get(name)?.constraint.kind ?? [])).map((kind) => ({
        name: [...symbolsOf([multiplier])][0],
        constraint: partOf(written, shape, []).name,
        kind,
      })),
    ),
    adjoints: byStates({ terms: H.terms.map(negatedTerm), flat: negate(H.flat) }, (terms) =>
      calculus.writer.sum(templates.collected(terms)),
    ),
    transversality: byStates(terminal, (terms) => calculus.writer.bracket(templates.collected(terms))),
    laws: lawsOf(templates, H),
    chosen: chosenOf(templates, H, terminal),
  };
}

const slopeOf = (templates: Templates, terms: readonly IndexedTerm[], shape: Shape, through = templates.definitionOf) =>
  derivativeOfTerms(templates.written, terms, shape.symbol, shape.indices, through);

const slopeByVariable = (templates: Templates, terms: readonly IndexedTerm[], shape: Shape) =>
  (templates.problem.model.delays.length > 0 ? advancedSlope : slopeOf)(templates, terms, shape);

function flatSlopes({ flat }: Total, names: readonly string[]): (name: string) => Expr | undefined {
  const slopes = gradient(flat, names);
  const bySymbol = new Map(names.map((name, k) => [name, slopes[k]]));
  return (name) => bySymbol.get(name);
}

function lawsOf(templates: Templates, H: Total): StatedLaw[] {
  const { written, problem, calculus } = templates;
  const posed = byName(problem.controls, ({ control }) => control.name);
  const flatOf = flatSlopes(H, [...posed.keys()]);
  const [shifts, lags] = [shiftsOf(problem.model), lagsIn(problem)];
  return controlRegions(templates).flatMap(({ shape, region }) => {
    const parts = splitIntoParts(written, shape, slopeByVariable(templates, H.terms, shape), Infinity, region);
    // A sum is collected with the sign that it has in the law, which is the opposite of the slope's.
    const laws = parts.map(({ name, terms }) => {
      const [plain, sums] = [false, true].map((isSum) => terms.filter(({ over }) => over.length > 0 === isSum));
      const slope = [...templates.collected(plain), ...templates.collected(sums.map(negatedTerm)).map(negated)];
      return lawOfSlope(calculus, slope, name);
    });
    templates.check(
      shape,
      parts,
      laws.map(({ slope }) => slope),
      flatOf,
    );
    return parts.map((part, k) => {
      const instancesOf = (expr: Expr) => templates.instancesIn(shape, part, expr);
      const others = instancesOf(laws[k].slope).flatMap((slope, nth) =>
        [...symbolsOf([slope])].filter((name) => posed.has(name) && name !== part.elements[nth]),
      );
      const offsets = distinct(part.elements.flatMap((name) => lags.get(name) ?? []).map(({ offset }) => offset));
      // A law would take the control at another time for the control itself.
      const read = lags.size > 0 ? symbolsOf(shifts.opened(instancesOf(laws[k].slope))) : [];
      if ([...read].some((name) => shifts.meaningOf(name) && posed.has(shifts.bare(name))))
        throw new NoTemplate(shape.name);
      const law = laws[k];
      const [slope] = shifts.opened([law.slope]);
      const shown = { ...law, slope, ...('law' in law && { law: shifts.opened([law.law])[0] }) };
      return {
        control: { ...controlOf(templates, shape, part), ...(offsets.length > 0 && { offsets }) },
        law: isSolved(laws[k], part, instancesOf) ? shown : { kind: 'implicit', slope },
        coupled: distinct(others.map((name) => bareName(problem.model, name))),
        minima: part.elements.flatMap((name) => posed.get(name)?.min ?? []),
        instancesOf,
      };
    });
  });
}

/** A law takes every other symbol for a constant. That is wrong if a sum or a definition holds the control too. */
function isSolved(law: ControlLaw, { elements }: Part, instancesOf: (expr: Expr) => Expr[]): boolean {
  const constants = 'law' in law ? [law.law, law.weight] : [law.slope];
  return constants.every((expr) =>
    instancesOf(expr).every((instance, nth) => !symbolsOf([instance]).has(elements[nth])),
  );
}

/** The terms of dJ/dp (see `chosen.ts`). Elements that move a time have a condition each. */
function chosenOf(templates: Templates, H: Total, terminal: Total): Conditions['chosen'] {
  const { written, problem, scenario, calculus } = templates;
  const { model, chosen, controls } = problem;
  if (chosen.length === 0) return [];
  const hamiltonian = new Hamiltonian(problem, ['always', 'integral', 'final']);
  const flat = new Map(chosen.map((name) => [name, stationarityIn(hamiltonian, scenario, name)]));
  const free = new Set([...chosen, ...controls.map(({ control }) => control.name)]);
  const inForce = byName(
    formulasInForce(scenario).filter(({ name }) => !free.has(name)),
    ({ name }) => name,
  );
  const states = new Set(namesOf(model.compartments));
  const atStart: FormulaOf = (name) => templates.definitionOf(name) ?? inForce.get(name)?.formula;
  const overTime: FormulaOf = (name) => (states.has(name) || name === TIME_NAME ? undefined : atStart(name));
  const initial = written
    .shapesOf(model.compartments)
    .flatMap((shape) =>
      summed(templates, shape, [{ over: [], guards: [], value: multiply(adjointSymbol(shape.symbol), shape.symbol) }]),
    );
  const kindOf = (name: string) => {
    const own = flat.get(name);
    return (
      own && (isZero(own.start) && isZero(own.end) ? `${own.movesSwitch} ${own.movesLimit} ${own.movesEvent}` : name)
    );
  };
  const write = (terms: readonly IndexedTerm[]) => calculus.writer.bracket(templates.collected(terms));
  const time = written.shapeOf(TIME_NAME);
  return written.shapesOf(chosen.map((name) => ({ name }))).flatMap((shape) => {
    const slopes = {
      integrand: slopeOf(templates, H.terms, shape, overTime),
      atEnd: slopeOf(templates, terminal.terms, shape, overTime),
      atStart: slopeOf(templates, initial, shape, atStart),
      endRate: slopeOf(templates, terminal.terms, time),
    };
    return templates.regionsBy(shape, kindOf).flatMap((region) => {
      const { name, where, elements } = partOf(written, shape, region);
      const own = flat.get(elements[0]);
      const fields = (['integrand', 'atEnd', 'atStart', 'endRate'] as const).map((field) => {
        const part = partOf(written, shape, region, slopes[field]);
        const body = write(part.terms);
        templates.check(shape, [part], [body], (element) => flat.get(element)?.[field]);
        return [field, body] as const;
      });
      return own ? { name, where, ...own, ...Object.fromEntries(fields) } : [];
    });
  });
}
