import { describe, expect, it } from 'vitest';
import { COEFFICIENTS, interpolate } from '../../../core/numerics/dense-output';
import { DormandPrince } from '../../../core/numerics/dormand-prince';
import { Rodas } from '../../../core/numerics/rodas';

// Nonlinear and time-dependent, so that every order condition is exercised.
const system = {
  size: 1,
  derivative: (t, x, out) => void (out[0] = Math.cos(t) * x[0] ** 2),
  jacobian: (t, x, out) => void (out[0] = 2 * Math.cos(t) * x[0]),
};
const exact = (t) => 1 / (2 - Math.sin(t));
const START = 1;

function oneStep(Method, h) {
  const stepper = new Method(system);
  const x = Float64Array.of(exact(START));
  const slope = new Float64Array(1);
  const coefficients = new Float64Array(COEFFICIENTS);
  system.derivative(START, x, slope);
  stepper.attempt(START, h, x, slope, false);
  stepper.writeInterpolant(h, x, slope, coefficients);
  return {
    step: stepper.next[0] - exact(START + h),
    estimate: stepper.error[0],
    interpolant: interpolate(coefficients, 0, 0.3) - exact(START + 0.3 * h),
  };
}

describe.each([
  ['Dormand-Prince', DormandPrince, { step: 6, estimate: 5, interpolant: 5 }],
  ['RODAS', Rodas, { step: 5, estimate: 4, interpolant: 4 }],
])('%s', (_, Method, powers) => {
  it.each(Object.entries(powers))('has a local error of the %s that shrinks as h^%i', (kind, power) => {
    const measured = Math.log2(oneStep(Method, 0.02)[kind] / oneStep(Method, 0.01)[kind]);
    expect(measured).toBeCloseTo(power, 0);
  });
});
