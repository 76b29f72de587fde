/**
 * The forward sensitivity equations: the derivative of the state by each parameter, integrated beside the state.
 * They miss the effect of a jump that moves with a parameter: see `hasMovingJump`.
 */
import type { TimeSwitches } from '../../expression/breakpoints';
import { directionalDerivatives } from '../../expression/differentiate';
import { ONE, symbol, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { bindKernel, compileKernel, type Kernel } from '../../kernel/kernel';
import type { Scenario } from '../../model/scenario';
import type { Input } from '../../model/values';
import { Integrator } from '../../numerics/integrate';
import { CompiledEquations } from '../../simulation/equations';
import { absoluteTolerances, depthsOf, typicalSizes } from '../../simulation/error-floors';
import { breakpointsOf, FEWEST_FORCED_STEPS } from '../../simulation/runner';
import type { ObservedSystem } from './observed-system';
import type { Readout } from './readout';

export interface Accuracy {
  relativeTolerance: number;
  maxSteps: number;
}

export class SensitivitySolver {
  private readonly equations: CompiledEquations;
  private readonly integrator: Integrator;
  private readonly initialKernel: Kernel;
  private readonly quantityKernel: Kernel;
  private readonly switches: TimeSwitches;
  private readonly isForced: boolean;
  private readonly depths: readonly number[];

  constructor(
    private readonly observed: ObservedSystem,
    names: readonly string[],
    followers: readonly Input[],
  ) {
    const { system, states, derivatives, quantities } = observed;
    const copies = names.map((name) => {
      const slopes = new Map([[name, ONE]]);
      for (const input of followers) slopes.set(input.name, directionalDerivatives([input.formula.expr], slopes)[0]);
      const own = states.map((state) => `d ${state} / d ${name}`);
      const direction = new Map<string, Expr>([
        ...slopes,
        ...states.map((state, i) => [state, symbol(own[i])] as const),
      ]);
      return { own, direction, initial: states.map((state) => slopes.get(state) ?? ZERO) };
    });
    const withCopies = (exprs: readonly Expr[]) => [
      ...exprs,
      ...copies.flatMap(({ direction }) => directionalDerivatives(exprs, direction)),
    ];
    const layout = { constants: system.constants, states: [...states, ...copies.flatMap(({ own }) => own)] };
    const initial = states.map((state, i) => (i < system.states.length ? symbol(state) : ZERO));

    this.equations = new CompiledEquations(withCopies(derivatives), layout);
    this.integrator = new Integrator(this.equations);
    this.quantityKernel = compileKernel(withCopies(quantities), layout);
    this.initialKernel = compileKernel([...initial, ...copies.flatMap((copy) => copy.initial)], system);
    this.switches = system.switchesOf(derivatives);
    this.isForced = symbolsOf(derivatives).has(TIME_NAME);
    this.depths = depthsOf(system.model);
  }

  /** The probes, then their derivatives by each parameter. `sizes` says what a large change of each parameter is. */
  solve(scenario: Scenario, readout: Readout, sizes: Float64Array, accuracy: Accuracy): Float64Array | undefined {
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
      absoluteTolerance: this.floorsOf(scenario, initial, end, sizes, accuracy.relativeTolerance),
      breakpoints: this.isForced ? breakpointsOf(scenario, this.switches, end) : undefined,
      maxStepSize: this.isForced ? (end - start) / FEWEST_FORCED_STEPS : Infinity,
      maxSteps: accuracy.maxSteps,
      sample: { times, out },
    });
    return outcome === 'done' ? readout.read(scenario, out, this.quantityKernel, sizes.length + 1) : undefined;
  }

  /** A sensitivity may be zero but for rounding, so it is held to the size of its state and not to its own. */
  private floorsOf(
    scenario: Scenario,
    initial: Float64Array,
    end: number,
    sizes: Float64Array,
    tolerance: number,
  ): Float64Array {
    const count = this.observed.states.length;
    const [slope, floors, typical] = [
      new Float64Array(initial.length),
      new Float64Array(initial.length),
      new Float64Array(count),
    ];
    this.equations.derivative(scenario.start, initial, slope);
    typicalSizes(initial, slope, end - scenario.start, scenario.initial.length, typical);
    absoluteTolerances(typical, this.depths, tolerance, floors.subarray(0, count));
    for (let i = count; i < floors.length; i++)
      floors[i] = (tolerance * typical[i % count]) / sizes[Math.floor(i / count) - 1];
    return floors;
  }
}
