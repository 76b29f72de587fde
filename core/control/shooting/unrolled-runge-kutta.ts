import { memoised } from '../../collections';
import { TIME_NAME } from '../../expression/expression';
import { generate, type Generated } from '../../kernel/generate';
import type { Formulation } from '../problem/formulation';
import type { ControlProblem } from '../problem/problem';
import { weightName } from '../problem/record-kernels';
import { AGREEING_STAGES, STABLE_STEP } from './runge-kutta';
import type { Stepper } from './stepper';

type Forward = Generated<[tape: Float64Array, at: number, error: Float64Array]>;
type Backward = Generated<[tape: Float64Array, at: number, adjoint: Float64Array, out: Float64Array]>;

/**
 * The steps of `RungeKutta`, on the same tape, as generated code that keeps the state in local variables. That about
 * halves their cost in a small model, where the loops over the state outweigh the equations.
 */
export class UnrolledRungeKutta implements Stepper {
  readonly stride: number;
  readonly errorOrder = 4;
  readonly error: Float64Array;
  private readonly code: { forward: Forward; backward: Backward };
  private readonly forwardConstants: Float64Array;
  private readonly backwardConstants: Float64Array;
  /** The gradient by the controls at both ends, then the parts that stability needs. */
  private readonly out: Float64Array;

  constructor({ formulation, constants, states, controls, width }: ControlProblem) {
    this.stride = 4 * width + states;
    this.error = new Float64Array(states);
    this.out = new Float64Array(2 * controls + 1);
    this.code = codeOf(formulation);
    this.forwardConstants = this.code.forward.prepare(constants);
    this.backwardConstants = this.code.backward.prepare(constants);
  }

  forward(tape: Float64Array, at: number): void {
    this.code.forward.run(this.forwardConstants, tape, at, this.error);
  }

  backward(tape: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number {
    const { out } = this;
    this.code.backward.run(this.backwardConstants, tape, at, adjoint, out);
    for (let j = 0; j < byControls.length; j++) byControls[j] = out[j];
    return out[byControls.length];
  }
}

const codeOf = memoised((formulation: Formulation) => ({
  forward: generateForward(formulation),
  backward: generateBackward(formulation),
}));

function dimensionsOf({ layout }: Formulation) {
  const [states, controls] = [layout.states.length, layout.controls.length];
  const width = 1 + states + controls;
  const lines = (count: number) => (line: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => line(index)).join('\n');
  return {
    states,
    controls,
    width,
    stride: 4 * width + states,
    eachState: lines(states),
    eachControl: lines(controls),
  };
}

/** Stages 2 to 4, then the rates at the end. k is the latest slope. */
function generateForward(formulation: Formulation): Forward {
  const { layout, rates } = formulation;
  const { states, width, stride, eachState, eachControl } = dimensionsOf(formulation);
  return generate(rates, layout.constants, {
    parameters: 'tape, at, error',
    inputs: new Map([
      [TIME_NAME, 'time'],
      ...layout.states.map((name, i) => [name, `y${i}`] as const),
      ...layout.controls.map((name, j) => [name, `u${j}`] as const),
    ]),
    store: (i, value) => `previous${i} = k${i}; k${i} = ${value};`,
    surround: (body) => `
      const next = at + ${stride}, h = tape[next] - tape[at];
      ${eachState((i) => `const x${i} = tape[at + ${1 + i}]; let k${i} = tape[at + ${width + i}], sum${i} = k${i}, previous${i} = 0;`)}
      for (let stage = 2; stage <= 5; stage++) {
        const record = stage === 5 ? next : at + ${states} + (stage - 1) * ${width};
        const reach = stage < 4 ? h / 2 : stage === 4 ? h : h / 6;
        const time = (tape[record] = stage < 4 ? tape[at] + h / 2 : tape[next]);
        ${eachControl((j) => {
          const slot = 1 + states + j;
          return `const u${j} = (tape[record + ${slot}] = stage < 4 ? (tape[at + ${slot}] + tape[next + ${slot}]) / 2 : tape[next + ${slot}]);`;
        })}
        ${eachState((i) => `const y${i} = (tape[record + ${1 + i}] = x${i} + reach * (stage === 5 ? sum${i} : k${i}));`)}
        ${body}
        const weight = stage < 4 ? 2 : 1;
        ${eachState((i) => `sum${i} += weight * k${i};`)}
      }
      ${eachState((i) => `tape[next + ${width + i}] = k${i}; error[${i}] = (h / 6) * (previous${i} - k${i});`)}`,
  });
}

/** Stages 4 down to 1. p is the latest pullback, by the state and then by the controls. */
function generateBackward(formulation: Formulation): Backward {
  const { layout, hamiltonianSlopes } = formulation;
  const { states, controls, width, stride, eachState, eachControl } = dimensionsOf(formulation);
  return generate(hamiltonianSlopes, layout.constants, {
    parameters: 'tape, at, adjoint, out',
    inputs: new Map([
      ...[TIME_NAME, ...layout.states, ...layout.controls].map((name, i) => [name, `tape[record + ${i}]`] as const),
      ...layout.states.map((_, i) => [weightName(i), `seed${i}`] as const),
    ]),
    store: (i, value) => (i < states ? `change${i} = ${value} - p${i}; p${i} = ${value};` : `p${i} = ${value};`),
    surround: (body) => `
      const h = tape[at + ${stride}] - tape[at];
      let size = 0, seedGap = 0, rateGap = 0;
      ${eachState((i) => `const later${i} = adjoint[${i}]; let p${i} = 0, change${i} = 0, sum${i} = 0;`)}
      ${eachControl((j) => `let p${states + j} = 0, opening${j} = 0, closing${j} = 0;`)}
      for (let stage = 4; stage >= 1; stage--) {
        const record = stage === 1 ? at : at + ${states} + (stage - 1) * ${width};
        const reach = stage === 1 ? h : h / 2;
        ${eachState((i) => `const seed${i} = later${i} + reach * p${i};`)}
        if (stage === 2) {
          ${eachState((i) => `size += Math.abs(seed${i}); seedGap += Math.abs(reach * change${i});`)}
        }
        ${body}
        if (stage === 2) {
          ${eachState((i) => `rateGap += Math.abs(change${i});`)}
        }
        const weight = stage === 1 || stage === 4 ? 1 : 2;
        ${eachState((i) => `sum${i} += weight * p${i};`)}
        ${eachControl((j) => `if (stage < 4) opening${j} += p${states + j}; if (stage > 1) closing${j} += p${states + j};`)}
      }
      ${eachState((i) => `adjoint[${i}] = later${i} + (h / 6) * sum${i};`)}
      ${eachControl((j) => `out[${j}] = (h / 6) * opening${j}; out[${controls + j}] = (h / 6) * closing${j};`)}
      out[${2 * controls}] = seedGap > ${AGREEING_STAGES} * size ? Math.ceil((h * rateGap) / (${STABLE_STEP} * seedGap)) : 1;`,
  });
}
