/** The variables of a script with arrays under one strategy: what is constant, what varies, and what the solver passes. */
import type { Constraint, Formula } from '../../../model/model';
import { defaultFormula } from '../../../model/read/formulas';
import { policyOf } from '../../../model/values';
import type { FormulaOf, Shape } from '../../../model/written/written-model';
import type { Task } from '../plan';
import { Arrays, seriesIn, type Quantity } from './quantities';

/** The optimised elements of a control. */
export interface Optimised {
  readonly shape: Shape;
  readonly members: readonly number[];
  /** What has them in the solver's vector: the control itself, or a shorter array if it has other elements too. */
  readonly slots: Shape;
}

/** A constraint, or an array of them. */
export interface Limit {
  readonly shape: Shape;
  readonly kinds: readonly Constraint['kind'][];
  readonly multiplier: Shape;
  /** What is limited. For an integral that is its total. */
  readonly value: Quantity;
  readonly total?: { readonly shape: Shape; readonly rate: Quantity };
}

/** The formula that `formulaIn` picks from the item of an element. */
export const lookupIn = <Item extends { name: string }>(items: readonly Item[]) => {
  const byName = new Map(items.map((item) => [item.name, item]));
  return (formulaIn: (item: Item) => Formula | undefined): FormulaOf =>
    (element) => {
      const item = byName.get(element);
      return item && formulaIn(item);
    };
};

export class Variables {
  readonly arrays: Arrays;
  readonly constants = new Map<string, Quantity>();
  readonly definitions = new Map<string, Quantity>();
  readonly compartments: Shape[];
  readonly controls: Optimised[];
  readonly limits: Limit[];
  readonly states: Shape[];

  constructor(readonly task: Task) {
    const { model, constraints } = task.problem;
    this.arrays = new Arrays(model);
    const { written } = this.arrays;
    this.compartments = written.shapesOf(model.compartments);
    const notes = new Map(
      model.parameters.map(({ name, description, unit }) => [
        name,
        [description, unit && `(${unit})`].filter(Boolean).join(' '),
      ]),
    );
    for (const shape of written.shapesOf([...model.parameters, ...model.definitions]))
      this.define(shape, this.unlessSet(written.valueOf), notes.get(shape.elements[0]));
    this.controls = written.shapesOf(model.controls).flatMap((shape) => this.defineControl(shape));
    const posed = constraints.map(({ constraint }) => constraint);
    this.limits = written.shapesOf(posed, true).map((shape) => this.limitOf(shape, posed));
    this.states = [...this.compartments, ...this.limits.flatMap(({ total }) => total?.shape ?? [])];
  }

  protected unlessSet(formulaOf: FormulaOf): FormulaOf {
    const { model, overrides, valueOf } = this.task.scenario;
    return (element) => (overrides.has(element) ? defaultFormula(valueOf(element), model.range) : formulaOf(element));
  }

  /** Constant elements stand with the parameters, also where others of their array vary. `given` are further pieces. */
  private define(shape: Shape, formulaOf: FormulaOf, comment?: string, given: Quantity['pieces'] = []): void {
    const { arrays } = this;
    const isConstant = (element: string) => formulaOf(element)?.dependence === 'constant';
    if (shape.elements.every(isConstant)) {
      this.constants.set(shape.name, { shape, pieces: arrays.piecesOf(shape, formulaOf), comment });
      return;
    }
    // A formula that some elements happen to have as a constant, as `if(i == 1, 1, t)`, stays in one piece.
    const all = arrays.piecesOf(shape, formulaOf);
    const fixed = all.filter(({ members }) => members.every((nth) => isConstant(shape.elements[nth])));
    const pieces = [...given, ...all.filter((piece) => !fixed.includes(piece))];
    if (fixed.length > 0) {
      const held = arrays.declare(`${shape.name} held`, shape, (nameOf) => `${nameOf(shape.name)}_constant`);
      this.constants.set(held.name, { shape: held, pieces: fixed, comment: 'the elements that do not vary' });
      pieces.unshift({ template: held.symbol, members: fixed.flatMap(({ members }) => members).sort((a, b) => a - b) });
    }
    const series = seriesIn(shape, pieces);
    this.definitions.set(shape.name, series ? { shape, pieces: [], series, comment } : { shape, pieces, comment });
  }

  private defineControl(shape: Shape): Optimised[] {
    const { arrays, task } = this;
    const optimised = new Set(task.problem.controls.map(({ control }) => control.name));
    const members = shape.elements.flatMap((element, nth) => (optimised.has(element) ? nth : []));
    if (members.length === shape.elements.length) return [{ shape, members, slots: shape }];
    const policies = lookupIn(task.problem.model.controls)((control) =>
      optimised.has(control.name) ? undefined : policyOf(control, task.scenario.strategy),
    );
    if (members.length === 0) {
      this.define(shape, this.unlessSet(policies), 'a control that is not optimised');
      return [];
    }
    const name = `${shape.name} optimised`;
    const labels = members.map((_, k) => String(k + 1));
    arrays.written.scope.indices.set(name, {
      name,
      root: name,
      labels,
      isNumbered: true,
      range: task.problem.model.range,
    });
    const like = { indices: [name], elements: labels };
    const slots = arrays.declare(`${name}[]`, like, (nameOf) => `${nameOf(shape.name)}_optimised`);
    const given = members.map((nth, k) => ({ template: arrays.elementAt(slots, k), members: [nth] }));
    this.define(shape, this.unlessSet(policies), undefined, given);
    return [{ shape, members, slots }];
  }

  private limitOf(shape: Shape, posed: readonly Constraint[]): Limit {
    const { arrays } = this;
    const formulas = lookupIn(posed);
    const kindOf = new Map(posed.map(({ name, kind }) => [name, kind]));
    const kinds = shape.elements.flatMap((element) => kindOf.get(element) ?? []);
    const declare = (prefix: string) =>
      arrays.declare(`${prefix} ${shape.name}.`, shape, () => `${prefix}_${shape.name}`);
    const piecesOf = (isIntegral: boolean) =>
      arrays.piecesOf(
        shape,
        formulas(({ kind, value }) => ((kind === 'integral') === isIntegral ? value : undefined)),
      );
    const members = kinds.flatMap((kind, nth) => (kind === 'integral' ? nth : []));
    const total =
      members.length > 0
        ? { shape: declare('total'), rate: { shape: declare('dtotal'), pieces: piecesOf(true) } }
        : undefined;
    const pieces = [...piecesOf(false), ...(total ? [{ template: total.shape.symbol, members }] : [])];
    return { shape, kinds, total, multiplier: declare('nu'), value: { shape: declare('value'), pieces } };
  }
}
