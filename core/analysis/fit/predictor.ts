/**
 * The model's prediction of each measurement, and its sensitivities to the parameters. These come from the forward
 * sensitivity equations for s = ∂x/∂p, integrated together with x′ = f(t, x, p):
 *
 *   s′ = (∂f/∂x) s + ∂f/∂p,   s(start) = ∂x(start)/∂p.
 *
 * The equations miss the effect of a jump in f whose time moves with p (see `hasMovingJump`). Such models, very large
 * ones, and those with events or delays use central differences of whole runs.
 */
import { cached, memoised } from '../../collections';
import type { TimeSwitches } from '../../expression/breakpoints';
import { directionalDerivatives } from '../../expression/differentiate';
import { ONE, symbol, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { bindKernel, compileKernel, type Kernel } from '../../kernel/kernel';
import type { Scenario } from '../../model/scenario';
import { featuresOf } from '../../model/support';
import type { System } from '../../model/system';
import type { Input } from '../../model/values';
import { followersOf, isImpossible, variationOf, type Variation } from '../../model/vary';
import { Integrator } from '../../numerics/integrate';
import { absoluteTolerances, cutoffsOf, typicalSizes } from '../../simulation/absolute-tolerances';
import { CompiledEquations, hasMovingJump } from '../../simulation/equations';
import { breakpointsOf, MIN_FORCED_STEPS } from '../../simulation/runner';
import { observedSystemOf, type ObservedSystem, type Readout } from './observation-model';
import type { Unknown } from './unknowns';

export interface Prediction {
  readonly values: Float64Array;
  /** For each parameter, the derivative of every value by it, multiplied by the parameter's scale. */
  readonly sensitivities: readonly Float64Array[];
  readonly isExact: boolean;
}

/** Beyond this many equations, the stiff method's matrices cost more than separate runs do. */
const MAX_SENSITIVITY_EQUATIONS = 400;
/** The relative step of central differences. It balances truncation error against the integration error. */
const DIFFERENCE_STEP = 1e-4;
/** The loosest integration tolerance for which that step is accurate. */
const DIFFERENCE_TOLERANCE = 1e-9;

/** A difference on one side that is this many times that on the other holds a jump or a kink. */
const LOPSIDED = 10;

const solversOf = memoised<System, Map<string, SensitivitySolver>>(() => new Map());

export class Predictor {
  readonly scenarioAt: Variation;
  readonly observed: ObservedSystem;
  private readonly solver: SensitivitySolver | undefined;

  constructor(
    private readonly base: Scenario,
    private readonly unknowns: readonly Unknown[],
  ) {
    const names = unknowns.map(({ name }) => name);
    const followers = followersOf(base, names);
    const changing = [...names, ...followers.map(({ name }) => name)];
    this.scenarioAt = variationOf(base, names);
    this.observed = observedSystemOf(base.system);
    const size = this.observed.states.length * (names.length + 1);
    if (featuresOf(base.model).length > 0) return;
    if (size > MAX_SENSITIVITY_EQUATIONS || hasMovingJump(this.observed, changing)) return;
    // Strategies have the same system but different formulas, so their solvers are not cached.
    const solvers = base.byStrategy.length > 0 ? new Map<string, SensitivitySolver>() : solversOf(base.system);
    this.solver = cached(solvers, changing.join(), () => new SensitivitySolver(this.observed, names, followers));
  }

  /** Undefined where the model cannot be solved. */
  values(parameters: Float64Array, readout: Readout, accuracy: Accuracy): Float64Array | undefined {
    return this.valuesIn(this.scenarioAt(parameters), readout, accuracy);
  }

  valuesIn(scenario: Scenario, readout: Readout, accuracy: Accuracy): Float64Array | undefined {
    if (isImpossible(scenario, this.base)) return undefined;
    const { runner, reader, restarted } = this.observed;
    const sample = { times: readout.times, out: new Float64Array(readout.times.length * runner.size), restarted };
    const { outcome, solution } = runner.attempt(scenario, {
      ...accuracy,
      end: readout.end,
      sample,
      keep: reader.looksBack,
    });
    return outcome === 'done' ? readout.read(sample.out, reader.bind(scenario, solution), 1) : undefined;
  }

  /** By the sensitivity equations or, where those do not hold or cannot be solved, by differences. */
  withSensitivities(
    parameters: Float64Array,
    scales: Float64Array,
    readout: Readout,
    accuracy: Accuracy,
  ): Prediction | undefined {
    const scenario = this.scenarioAt(parameters);
    if (isImpossible(scenario, this.base)) return undefined;
    const all = this.solver?.solve(scenario, readout, scales, accuracy);
    if (!all) return this.byDifferences(parameters, scales, readout, accuracy);
    const count = readout.measurements.length;
    for (let at = count; at < all.length; at++) all[at] *= scales[Math.floor(at / count) - 1];
    const sensitivities = this.unknowns.map((_, j) => all.subarray((j + 1) * count, (j + 2) * count));
    return { values: all.subarray(0, count), sensitivities, isExact: true };
  }

  private byDifferences(
    parameters: Float64Array,
    scales: Float64Array,
    readout: Readout,
    asked: Accuracy,
  ): Prediction | undefined {
    const accuracy = { ...asked, relativeTolerance: Math.min(asked.relativeTolerance, DIFFERENCE_TOLERANCE) };
    const values = this.values(parameters, readout, accuracy);
    if (!values) return undefined;
    const sensitivities = this.unknowns.map(({ min, max }, j) => {
      const step = DIFFERENCE_STEP * Math.min(scales[j], max - min);
      const [below, above] = [Math.max(min, parameters[j] - step), Math.min(max, parameters[j] + step)].map((at) => {
        const moved = this.values(parameters.with(j, at), readout, accuracy);
        return moved ? { at, values: moved } : { at: parameters[j], values };
      });
      const factor = above.at > below.at ? scales[j] / (above.at - below.at) : 0;
      const [back, ahead] = [parameters[j] - below.at, above.at - parameters[j]];
      const mayJump = this.base.model.events.length > 0 && back > 0 && ahead > 0;
      return values.map((value, i) => {
        // The step may move an event across the row. The derivative is then that on the other side.
        const [left, right] = [(value - below.values[i]) / back, (above.values[i] - value) / ahead];
        if (mayJump && Math.abs(left) > LOPSIDED * Math.abs(right)) return scales[j] * right;
        if (mayJump && Math.abs(right) > LOPSIDED * Math.abs(left)) return scales[j] * left;
        return factor * (above.values[i] - below.values[i]);
      });
    });
    return { values, sensitivities, isExact: false };
  }
}

export interface Accuracy {
  relativeTolerance: number;
  maxSteps: number;
}

class SensitivitySolver {
  private readonly equations: CompiledEquations;
  private readonly integrator: Integrator;
  private readonly initialKernel: Kernel;
  private readonly quantityKernel: Kernel;
  private readonly switches: TimeSwitches;
  private readonly isForced: boolean;
  private readonly cutoffs: readonly number[];
  private readonly restarted: readonly number[];

  constructor(
    private readonly observed: ObservedSystem,
    names: readonly string[],
    followers: readonly Input[],
  ) {
    const { system, states, derivatives, quantities } = observed;
    const copies = names.map((name) => {
      const partials = new Map([[name, ONE]]);
      for (const input of followers)
        partials.set(input.name, directionalDerivatives([input.formula.expr], partials)[0]);
      const sensitivityNames = states.map((state) => `d ${state} / d ${name}`);
      const direction = new Map<string, Expr>([
        ...partials,
        ...states.map((state, i) => [state, symbol(sensitivityNames[i])] as const),
      ]);
      return { sensitivityNames, direction, initial: states.map((state) => partials.get(state) ?? ZERO) };
    });
    const withCopies = (exprs: readonly Expr[]) => [
      ...exprs,
      ...copies.flatMap(({ direction }) => directionalDerivatives(exprs, direction)),
    ];
    const sensitivities = copies.flatMap(({ sensitivityNames }) => sensitivityNames);
    const layout = { constants: system.constants, states: [...states, ...sensitivities] };
    const initial = states.map((state, i) => (i < system.states.length ? symbol(state) : ZERO));

    this.equations = new CompiledEquations(withCopies(derivatives), layout);
    this.integrator = new Integrator(this.equations);
    this.quantityKernel = compileKernel(withCopies(quantities), layout);
    this.initialKernel = compileKernel([...initial, ...copies.flatMap((copy) => copy.initial)], system);
    this.switches = system.switchesOf(derivatives);
    this.isForced = symbolsOf(derivatives).has(TIME_NAME);
    this.cutoffs = cutoffsOf(system.model);
    this.restarted = observed.restarted.flatMap((i) => [i, ...names.map((_, j) => i + (j + 1) * states.length)]);
  }

  /** The measurements, then their derivatives by each parameter. `scales` holds a typical change of each parameter. */
  solve(scenario: Scenario, readout: Readout, scales: Float64Array, accuracy: Accuracy): Float64Array | undefined {
    const { start } = scenario;
    const { times, end } = readout;
    const initial = new Float64Array(this.equations.size);
    bindKernel(this.initialKernel, scenario.constants)(start, scenario.initial, initial);
    this.equations.bind(scenario.constants);
    const out = new Float64Array(times.length * initial.length);
    const { outcome } = this.integrator.run({
      start,
      end,
      initial,
      relativeTolerance: accuracy.relativeTolerance,
      absoluteTolerance: this.absoluteTolerancesOf(scenario, initial, end, scales, accuracy.relativeTolerance),
      breakpoints: this.isForced ? breakpointsOf(scenario, this.switches, end) : undefined,
      maxStepSize: this.isForced ? (end - start) / MIN_FORCED_STEPS : Infinity,
      maxSteps: accuracy.maxSteps,
      sample: { times, out, restarted: this.restarted },
    });
    if (outcome !== 'done') return undefined;
    return readout.read(out, bindKernel(this.quantityKernel, scenario.constants), scales.length + 1);
  }

  /** A sensitivity may be pure rounding error, so its tolerance follows the size of its state and not its own size. */
  private absoluteTolerancesOf(
    scenario: Scenario,
    initial: Float64Array,
    end: number,
    scales: Float64Array,
    tolerance: number,
  ): Float64Array {
    const count = this.observed.states.length;
    const [slope, tolerances] = [new Float64Array(initial.length), new Float64Array(initial.length)];
    const typical = new Float64Array(count);
    this.equations.derivative(scenario.start, initial, slope);
    typicalSizes(initial, slope, end - scenario.start, scenario.initial.length, typical);
    absoluteTolerances(typical, this.cutoffs, tolerance, tolerances.subarray(0, count));
    for (let i = count; i < tolerances.length; i++)
      tolerances[i] = (tolerance * typical[i % count]) / scales[Math.floor(i / count) - 1];
    return tolerances;
  }
}
