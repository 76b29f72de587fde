/** The parameters to estimate, and the coordinates in which they are searched for. */
import { fitProblems as problems } from '../../diagnostics/catalogue/fit';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { evaluate } from '../../expression/evaluate';
import { TIME_NAME } from '../../expression/expression';
import type { FitSettings } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { followersOf } from '../../model/vary';
import type { Box } from '../../numerics/box-quadratic';
import type { Range } from '../../text/range';

export interface Unknown {
  readonly name: string;
  /** Its place in `fit.estimate`. */
  readonly range: Range;
  readonly guess: number;
  readonly min: number;
  readonly max: number;
  /** False where the lower bound is the default. */
  readonly hasMin: boolean;
}

/** Below this share of its value, a parameter moves by steps and not by factors, so that it can reach 0. */
const LINEAR_SHARE = 0.01;
/** An estimate with no upper limit may run off to any size, and its lower limit must still be found. */
const DEEP_SHARE = 1e-20;

/** A parameter with no `min` stays at or above 0, unless its value or its `max` says otherwise. */
export function unknownsOf(scenario: Scenario, { estimate }: FitSettings): Unknown[] {
  const { model, valueOf } = scenario;
  return estimate.map(({ value: name, range }) => {
    const parameter = model.parameters.find((each) => each.name === name);
    if (parameter?.value.dependence !== 'constant')
      throw new ModelError([diagnosticAt(model.text, range, problems.variesInTime(name))]);
    if (followersOf(scenario, [name]).some((input) => input.name === TIME_NAME)) {
      throw new ModelError([diagnosticAt(model.text, range, problems.movesStart(name))]);
    }
    const max = parameter.max ? evaluate(parameter.max.expr, valueOf) : Infinity;
    const defaultMin = valueOf(name) >= 0 && max > 0 ? 0 : -Infinity;
    const min = parameter.min ? evaluate(parameter.min.expr, valueOf) : defaultMin;
    if (!(min < max)) throw new ModelError([diagnosticAt(model.text, range, problems.noRoom(name))]);
    return {
      name,
      range,
      min,
      max,
      guess: Math.min(Math.max(valueOf(name), min), max),
      hasMin: parameter.min !== undefined,
    };
  });
}

/** A size for a parameter, even one whose guess is 0. */
export function typicalSize({ guess, min, max }: Unknown): number {
  return Math.abs(guess) || (Number.isFinite(max - min) ? (max - min) / 4 : 1);
}

/** z = asinh(value / scale): a logarithm for large values, so that a rate of 1e-9 and a count of 1e6 are alike. */
export class Coordinates implements Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  private readonly scales: Float64Array;

  constructor(
    private readonly unknowns: readonly Unknown[],
    centre: Float64Array,
    /** The place of a parameter that is to move by factors all the way down. */
    deep = -1,
  ) {
    this.scales = centre.map((value, j) => {
      const size = typicalSize(unknowns[j]);
      const changesSign = unknowns[j].min < 0 && unknowns[j].max > 0;
      if (changesSign) return Math.max(size, Math.abs(value));
      return value === 0 ? LINEAR_SHARE * size : Math.abs(value) * (j === deep ? DEEP_SHARE : LINEAR_SHARE);
    });
    this.lower = this.of(Float64Array.from(unknowns, ({ min }) => min));
    this.upper = this.of(Float64Array.from(unknowns, ({ max }) => max));
  }

  of(values: Float64Array): Float64Array {
    return values.map((value, j) => Math.asinh(value / this.scales[j]));
  }

  valueAt(position: number, j: number): number {
    if (position <= this.lower[j]) return this.unknowns[j].min;
    return position >= this.upper[j] ? this.unknowns[j].max : this.scales[j] * Math.sinh(position);
  }

  valuesAt(z: Float64Array): Float64Array {
    return z.map((position, j) => this.valueAt(position, j));
  }

  /** The derivative of each value by its coordinate. */
  slopesAt(z: Float64Array): Float64Array {
    return z.map((position, j) => this.scales[j] * Math.cosh(position));
  }
}
