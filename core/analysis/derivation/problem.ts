import { integrandOf } from '../../control/objective';
import { namesToChoose } from '../../control/policies/choose';
import { peakProblem } from '../../control/problem/formulation';
import { multiply, named, sum, symbol, type Expr } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import { postOrder, substitute } from '../../expression/traverse';
import { derivativesByFlow, flowGraphOf } from '../../flows/flow-graph';
import { jumpOf, switchedConstants } from '../../model/events';
import type { Constraint, Control, Model, ModelEvent } from '../../model/model';
import { formulasInForce, type Scenario } from '../../model/scenario';
import { policyOf } from '../../model/values';

export interface PosedConstraint {
  constraint: Constraint;
  value: Expr;
  min?: Expr;
  max?: Expr;
}

export interface PosedControl {
  control: Control;
  min: Expr;
  max: Expr;
  baseline: Expr;
}

export interface PosedEvent {
  event: ModelEvent;
  when?: Expr;
  /** The new values, with those of the parameters that follow. */
  jump: ReadonlyMap<string, Expr>;
}

/** A control problem in symbols. A control that follows a policy is a named node, like a definition. */
export interface Problem {
  model: Model;
  derivatives: Expr[];
  /** The same, flow by flow. */
  flows: () => Expr[][];
  /** The integrand of J, with the costs of all controls. Like J, it is maximised under `maximize`. */
  running: Expr;
  terminal: Expr;
  /** The controls that are optimised. */
  controls: PosedControl[];
  /** The constants that are optimised. */
  chosen: string[];
  /** With a peak in J, the last of these keeps it under its level, `PEAK_LEVEL`. */
  constraints: PosedConstraint[];
  events: PosedEvent[];
}

export const multiplierName = (index: number): string => `multiplier(${index + 1})`;
export const numberOfMultiplier = (name: string): string | undefined => /^multiplier\((\d+)\)$/.exec(name)?.[1];

/** For a field whose formulas differ among an array's elements, such as `max of v[i]`. A table gives its values. */
export const derivedName = (field: string, of: string): string => `${field} of ${of}`;

export function splitDerivedName(name: string): { field: string; of: string } | undefined {
  const match = /^(\w+) of (.+)$/u.exec(name);
  return match ? { field: match[1], of: match[2] } : undefined;
}

/** The problem that a scenario's strategy poses; without a strategy every control is optimised. */
export function poseProblem(scenario: Scenario): Problem {
  const { model, strategy, overrides, valueOf } = scenario;
  const isOptimised = ({ name }: Control) => !overrides.has(name) && (strategy?.controls.includes(name) ?? true);
  const policies = model.controls.flatMap((control) => {
    const { expr, dependence } = policyOf(control, strategy);
    const isLevel = dependence === 'constant' && !switchedConstants(scenario.system).includes(control.name);
    const varies = !isLevel && !isOptimised(control) && !overrides.has(control.name);
    return varies ? [[control.name, named(control.name, expr)] as const] : [];
  });
  const pins = new Map([...overrides.keys()].map((name) => [name, symbol(name)]));
  const controls = model.controls.filter(isOptimised);
  const running = integrandOf(model);
  const { peak } = model.objective;
  const constraints = [...model.constraints, ...(peak ? [peakProblem(peak).constraint] : [])];
  const inForce = model.events.length > 0 ? formulasInForce(scenario) : [];
  const jumps = model.events.map((event) => [...jumpOf(model, event, inForce)]);

  // One substitution for them all, so that a definition stays one node.
  const bounds = [...controls, ...constraints].flatMap(({ min, max }) => [min?.expr ?? [], max?.expr ?? []].flat());
  const written = [
    running,
    model.objective.terminal.expr,
    ...model.compartments.map(({ derivative }) => derivative),
    ...constraints.map(({ value }) => value.expr),
    ...bounds,
    ...jumps.flat().map(([, value]) => value),
    ...model.events.flatMap(({ when }) => when?.expr ?? []),
    ...controls.map(({ baseline }) => baseline.expr),
  ];
  const specialise = (exprs: readonly Expr[]) => substitute(substitute(exprs, new Map(policies)), pins);
  const specialised = specialise(written);
  const lookup = new Map(written.map((expr, index) => [expr, specialised[index]]));
  const posed = (expr: Expr): Expr => lookup.get(expr) ?? expr;
  return {
    model,
    derivatives: model.compartments.map(({ derivative }) => posed(derivative)),
    flows: () => derivativesByFlow(flowGraphOf(model, valueOf)).map(specialise),
    running: posed(running),
    terminal: posed(model.objective.terminal.expr),
    controls: controls.map((control) => ({
      control,
      min: posed(control.min.expr),
      max: posed(control.max.expr),
      baseline: posed(control.baseline.expr),
    })),
    chosen: namesToChoose(scenario),
    events: model.events.map((event, k) => ({
      event,
      when: event.when && posed(event.when.expr),
      jump: new Map(jumps[k].map(([name, value]) => [name, posed(value)])),
    })),
    constraints: constraints.map((constraint) => {
      const { value, min, max } = constraint;
      return { constraint, value: posed(value.expr), min: min && posed(min.expr), max: max && posed(max.expr) };
    }),
  };
}

/** Each constraint of these kinds times its multiplier. */
export function constraintTerms({ constraints }: Problem, kinds: readonly Constraint['kind'][]): Expr[] {
  return constraints.flatMap(({ constraint, value }, index) =>
    kinds.includes(constraint.kind) ? multiply(symbol(multiplierName(index)), value) : [],
  );
}

/** H = running cost + Σ adjoint·derivative, without the constraints. */
export function hamiltonianOf({ model, running, derivatives }: Problem): Expr {
  const adjoints = model.compartments.map(({ name }) => symbol(adjointName(name)));
  return sum([running, ...derivatives.map((derivative, index) => multiply(adjoints[index], derivative))]);
}

/** The named nodes that the expressions use, each once and after those that it uses. */
export function namesUsedBy(roots: readonly Expr[]): { name: string; body: Expr }[] {
  const bodies = new Map<string, Expr>();
  for (const node of postOrder(roots)) {
    if (node.kind === 'named' && !bodies.has(node.name)) bodies.set(node.name, node.args[0]);
  }
  return [...bodies].map(([name, body]) => ({ name, body }));
}
