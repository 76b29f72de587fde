/** Evaluates terms at made-up states, to learn what their form does not show. */
import { evaluate, evaluateAll, type Valuation } from '../../expression/evaluate';
import { TIME_NAME } from '../../expression/expression';
import type { Model } from '../../model/model';
import { END_KEY, evaluateInputs, inputsOf } from '../../model/values';
import { sumOf } from '../../numerics/statistics';
import type { Factor, Term } from '../reproduction/terms';

/** Stands in for a parameter that the file sets to zero, which would hide its terms. */
const SWITCHED_ON = 0.01;

/** Numbers in (0, 1) with no simple relation among them. */
const scatter = (index: number): number => (Math.abs(Math.sin(index + 1)) * 1e4) % 1;

export class Probe {
  private readonly values = new Map<number, number>();

  constructor(readonly valueOf: Valuation) {}

  /** The same point with some values replaced. */
  with(replace: (name: string) => number | undefined): Probe {
    return new Probe((name) => replace(name) ?? this.valueOf(name));
  }

  factor({ key, expr, role }: Factor): number {
    let value = this.values.get(key);
    if (value === undefined) this.values.set(key, (value = evaluate(expr, this.valueOf)));
    if (role === 'condition') return value === 0 ? 0 : 1;
    return role === 'divisor' ? 1 / value : value;
  }

  term({ coefficient, factors }: Term): number {
    return factors.reduce((value, factor) => value * this.factor(factor), coefficient);
  }
}

export interface Probes {
  /** The file's parameters, with everyone spread over the compartments and the controls partly on. */
  written: Probe;
  /** Likewise, but no two parameters are equal or zero by chance. */
  generic: Probe;
  /** The sum of the initial values. */
  population: number;
  span: readonly [start: number, end: number];
}

export function probesOf(model: Model): Probes {
  const inputs = inputsOf(model);
  const file = evaluateInputs(inputs, new Map());
  const { compartments, controls, parameters } = model;
  const population = sumOf(compartments.map(({ name }) => Math.abs(file(name))));
  const span = [file(TIME_NAME), file(END_KEY)] as const;

  const point = new Map([[TIME_NAME, span[0] + scatter(0) * (span[1] - span[0])]]);
  compartments.forEach(({ name }, i) => {
    point.set(name, ((0.5 + scatter(i + 1) / 2) * (population || 1)) / compartments.length);
  });
  controls.forEach(({ name, min, max }, i) => {
    const [low, high] = evaluateAll([min.expr, max.expr], file);
    point.set(name, low + (0.25 + scatter(-i - 2) / 2) * (high - low));
  });

  const free = parameters.filter(({ value }) => value.expr.kind === 'number');
  const nudged = free.map(({ name }, i) => [name, (file(name) || SWITCHED_ON) * (1 - scatter(i + 0.5) / 10)] as const);
  const at = (valueOf: Valuation): Probe => new Probe((name) => point.get(name) ?? valueOf(name));
  return { written: at(file), generic: at(evaluateInputs(inputs, new Map(nudged))), population, span };
}
