/** The parameters and functions of a script with arrays, as templates. It is the same plan for every language. */
import { namesOf } from '../../../collections';
import { negate, number, ONE, TIME_NAME, ZERO, type Expr } from '../../../expression/expression';
import { withSignsTurned } from '../../../algebra/write';
import type { Constraint, Formula } from '../../../model/model';
import { defaultFormula } from '../../../model/read/formulas';
import { adjointSymbol } from '../../../model/template';
import { END_KEY, policyOf } from '../../../model/values';
import { templateOfTerms, termsOf, type IndexedTerm } from '../../../model/written/terms';
import type { FormulaOf, Shape } from '../../../model/written/written-model';
import type { Output, Task } from '../plan';
import { signatureOf, type RoutineName, type Signature } from '../signatures';
import { Gradient, weighted } from './gradient';
import { Arrays, seriesIn, wholly, type Quantity } from './quantities';

export interface ArrayRoutine extends Signature {
  /** What it may work out, beside the plan's definitions. */
  readonly own: readonly Quantity[];
  /** In a vector, a shape's symbol stands for all its elements. */
  readonly outputs: readonly Output[];
}

/** The optimised elements of a control. */
export interface Optimised {
  readonly shape: Shape;
  readonly members: readonly number[];
  /** What has them in the solver's vector: the control itself, or a shorter array if it has other elements too. */
  readonly slots: Shape;
}

export interface ArrayPlan extends Task {
  readonly arrays: Arrays;
  readonly constants: ReadonlyMap<string, Quantity>;
  /** What varies, and is worked out in each function that needs it. */
  readonly definitions: ReadonlyMap<string, Quantity>;
  readonly start: Expr;
  readonly end: Expr;
  readonly compartments: readonly Shape[];
  /** The compartments, and a running total for each integral constraint. */
  readonly states: readonly Shape[];
  readonly controls: readonly Optimised[];
  readonly constraints: readonly { readonly multiplier: Shape; readonly kinds: readonly Constraint['kind'][] }[];
  readonly routines: readonly ArrayRoutine[];
}

export const planArrays = (task: Task): ArrayPlan => new Planner(task).plan();

const lookupIn = <Item extends { name: string }>(items: readonly Item[]) => {
  const byName = new Map(items.map((item) => [item.name, item]));
  return (formulaIn: (item: Item) => Formula | undefined): FormulaOf =>
    (element) => {
      const item = byName.get(element);
      return item && formulaIn(item);
    };
};

const symbolsIn = (quantities: readonly Quantity[]): Expr[] => quantities.map(({ shape }) => shape.symbol);

const routine = (name: RoutineName, own: readonly Quantity[], ...outputs: Output[]): ArrayRoutine => ({
  ...signatureOf(name),
  own,
  outputs,
});

/** A constraint, or an array of them. */
interface Limit {
  readonly shape: Shape;
  readonly kinds: readonly Constraint['kind'][];
  readonly multiplier: Shape;
  /** What is limited. For an integral that is its total. */
  readonly value: Quantity;
  readonly total?: { readonly shape: Shape; readonly rate: Quantity };
}

class Planner {
  private readonly arrays: Arrays;
  private readonly constants = new Map<string, Quantity>();
  private readonly definitions = new Map<string, Quantity>();
  private readonly compartments: Shape[];
  private readonly controls: Optimised[];
  private readonly limits: Limit[];
  private readonly states: Shape[];

  constructor(private readonly task: Task) {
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

  plan(): ArrayPlan {
    const { task, arrays, constants, definitions, compartments, states, controls, limits } = this;
    const { model, overrides, valueOf } = task.scenario;
    const time = (name: string, formula: Formula) =>
      overrides.has(name) ? number(valueOf(name)) : arrays.templateOf(formula);
    return {
      ...task,
      ...{ arrays, constants, definitions, compartments, states, controls, constraints: limits },
      start: time(TIME_NAME, model.time.start),
      end: time(END_KEY, model.time.end),
      routines: [
        this.initialState(),
        ...this.forwardRoutines(),
        ...(controls.length > 0 ? this.controlRoutines() : []),
        ...(limits.length > 0 ? this.constraintRoutines() : []),
      ],
    };
  }

  private unlessSet(formulaOf: FormulaOf): FormulaOf {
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

  private derived(prefix: string, of: Shape): Shape {
    return this.arrays.declare(`${prefix}:${of.name}.`, of, (nameOf) => `${prefix}${nameOf(of.name)}`);
  }

  private initialState(): ArrayRoutine {
    const { model } = this.task.problem;
    const initial = this.unlessSet(lookupIn(model.compartments)((compartment) => compartment.initial));
    const notes = new Map(model.compartments.map(({ name, description }) => [name, description]));
    const own = this.states.map((shape) =>
      this.compartments.includes(shape)
        ? { shape, pieces: this.arrays.piecesOf(shape, initial), comment: notes.get(shape.elements[0]) }
        : wholly(shape, ZERO),
    );
    return routine('initial_state', own, { title: 'state', vector: symbolsIn(own) });
  }

  /** The terms of the objective's formula, with the sign that they have in what is minimised. */
  private minimised(formula: Formula): IndexedTerm[] {
    const template = this.arrays.templateOf(formula);
    return termsOf(
      this.arrays.written.scope,
      this.task.problem.model.objective.maximize ? negate(template) : template,
      [],
    );
  }

  private runningCost(): IndexedTerm[] {
    const { arrays } = this;
    const { objective, controls } = this.task.problem.model;
    const costOf = lookupIn(controls)(({ cost }) => cost);
    const costs = arrays.written
      .shapesOf(controls)
      .flatMap((shape) => weighted(arrays.termsOf({ shape, pieces: arrays.piecesOf(shape, costOf) }), shape, ONE));
    return [...this.minimised(objective.running), ...costs];
  }

  private forwardRoutines(): ArrayRoutine[] {
    const { written } = this.arrays;
    const total = (name: string, terms: readonly IndexedTerm[]) =>
      wholly(
        this.arrays.declare(`${name}()`, { indices: [], elements: [name] }, () => name),
        templateOfTerms(written.scope, terms),
      );
    const rates = [
      ...this.compartments.map((shape) =>
        wholly(this.derived('d', shape), templateOfTerms(written.scope, written.rightSide(shape))),
      ),
      ...this.limits.flatMap((limit) => limit.total?.rate ?? []),
    ];
    const running = total('running_cost', this.runningCost());
    const terminal = total('final_cost', this.minimised(this.task.problem.model.objective.terminal));
    return [
      routine(
        'model_equations',
        [...rates, running],
        { title: 'rates', vector: symbolsIn(rates) },
        { title: 'cost', scalar: running.shape.symbol },
      ),
      routine('terminal_cost', [terminal], { title: 'cost', scalar: terminal.shape.symbol }),
    ];
  }

  /** The gradient of a sum by the state and by the optimised controls, with the quantities that it needs. */
  private gradientOf(title: string, terms: readonly IndexedTerm[], isAdjointRate = false) {
    const inputs = [...namesOf(this.states), ...this.controls.map(({ slots }) => slots.name)];
    const gradient = new Gradient(this.arrays, title, terms, this.definitions, inputs);
    const byState = this.states.map((shape) =>
      isAdjointRate
        ? wholly(this.derived('dlambda_', shape), withSignsTurned(gradient.by(shape)))
        : wholly(this.derived(`d${title}_d`, shape), gradient.by(shape)),
    );
    const byControl = this.controls.map(
      ({ shape }) =>
        gradient.byDefinition.get(shape.name) ?? wholly(this.derived(`d${title}_d`, shape), gradient.by(shape)),
    );
    const own = [...gradient.byDefinition.values(), ...byState, ...byControl];
    return { own, byState: symbolsIn(byState), byControl: this.optimisedIn(byControl) };
  }

  /** Of quantities in the shapes of the controls, the elements that the solver has. */
  private optimisedIn(quantities: readonly Quantity[]): Expr[] {
    return this.controls.flatMap(({ shape, slots, members }, k) =>
      slots === shape
        ? quantities[k].shape.symbol
        : members.map((nth) => this.arrays.elementAt(quantities[k].shape, nth)),
    );
  }

  private controlRoutines(): ArrayRoutine[] {
    const { arrays } = this;
    const { model } = this.task.problem;
    const timesAdjoint = (terms: readonly IndexedTerm[], shape: Shape) =>
      weighted(terms, shape, adjointSymbol(shape.symbol));
    const hamiltonian = [
      ...this.runningCost(),
      ...this.compartments.flatMap((shape) => timesAdjoint(arrays.written.rightSide(shape), shape)),
      ...this.limits.flatMap(({ total }) => (total ? timesAdjoint(arrays.termsOf(total.rate), total.shape) : [])),
    ];
    const along = this.gradientOf('H', hamiltonian, true);
    const atEnd = this.gradientOf('J', this.minimised(model.objective.terminal));
    const formulas = lookupIn(model.controls);
    const levels = Object.entries({ lowest: 'min', highest: 'max', baseline: 'baseline' } as const).map(
      ([title, key]) => ({
        title,
        own: this.controls.map(({ shape }) => ({
          shape: this.derived(`${title}_`, shape),
          pieces: arrays.piecesOf(
            shape,
            formulas((control) => control[key]),
          ),
        })),
      }),
    );
    return [
      routine(
        'adjoint_equations',
        along.own,
        { title: 'rates', vector: along.byState },
        { title: 'slopes', vector: along.byControl },
      ),
      routine('final_adjoints', atEnd.own, { title: 'adjoint', vector: atEnd.byState }),
      routine(
        'control_levels',
        levels.flatMap(({ own }) => own),
        ...levels.map(({ title, own }) => ({ title, vector: this.optimisedIn(own) })),
      ),
    ];
  }

  private constraintRoutines(): ArrayRoutine[] {
    const { arrays, limits } = this;
    const { model } = this.task.problem;
    const formulas = lookupIn(model.constraints);
    const bounds = Object.entries({ lowest: 'min', highest: 'max' } as const).map(([title, key]) => ({
      title,
      own: limits.map(({ shape }) => ({
        shape: arrays.declare(`${title} ${shape.name}.`, shape, () => `${title}_${shape.name}`),
        pieces: arrays.piecesOf(
          shape,
          formulas(
            (constraint) => constraint[key] ?? defaultFormula(key === 'min' ? -Infinity : Infinity, model.range),
          ),
        ),
      })),
    }));
    const values = limits.map(({ value }) => value);
    const { own, byState, byControl } = this.gradientOf(
      'G',
      limits.flatMap(({ value, multiplier }) => weighted(arrays.termsOf(value), multiplier, multiplier.symbol)),
    );
    return [
      routine('constraint_values', values, { title: 'values', vector: symbolsIn(values) }),
      routine(
        'constraint_bounds',
        bounds.flatMap((bound) => bound.own),
        ...bounds.map((bound) => ({ title: bound.title, vector: symbolsIn(bound.own) })),
      ),
      routine(
        'constraint_gradient',
        own,
        { title: 'by_state', vector: byState },
        { title: 'by_control', vector: byControl },
      ),
    ];
  }
}
