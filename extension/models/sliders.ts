import { evaluate, type Valuation } from '../../core/expression/evaluate';
import { TIME_NAME } from '../../core/expression/expression';
import { latexName } from '../../core/expression/latex-names';
import type { Model } from '../../core/model/model';
import type { ScenarioOptions } from '../../core/model/scenario';
import { END_KEY, evaluateInputs, inputsOf } from '../../core/model/values';
import type { Slider } from '../../core/protocol/to-page';
import { settableFormulas } from './settable';

type Scale = Pick<Slider, 'min' | 'max' | 'logarithmic'>;

/** With no bounds given, a slider reaches this factor either way. */
const REACH = 10;
/** Bounds further apart than this factor are easier to cross on a logarithmic scale. */
const WIDEST_LINEAR_RATIO = 30;
const LONGEST_RUN = 4;

/** Ranges come from the file's values, so that they stay still while a slider moves. */
export function slidersOf(model: Model, { set = {}, strategy }: ScenarioOptions): Slider[] {
  const inputs = inputsOf(model);
  const inFile = evaluateInputs(inputs, new Map());
  const now = evaluateInputs(inputs, new Map(Object.entries(set)));
  const formulas = settableFormulas(model);
  const byStrategy = model.strategies.find(({ name }) => name === strategy)?.parameters;
  const common = (name: string) => {
    const text = formulas.get(name)?.text ?? '';
    return {
      name,
      latex: latexName(name),
      value: now(name),
      changed: Object.hasOwn(set, name),
      formula: Number.isNaN(Number(text)) ? text : undefined,
      setByStrategy: byStrategy?.has(name) ?? false,
    };
  };
  const population = model.compartments.reduce((total, { name }) => total + Math.abs(inFile(name)), 0);
  const complemented = complementedNames(model);

  const parameters = model.parameters
    .filter(({ name }) => formulas.has(name))
    .map(({ name, description, unit, min, max }): Slider => {
      const [low, high] = [min, max].map((bound) => bound && evaluate(bound.expr, inFile));
      const isShare = complemented.has(name) && inFile(name) >= 0 && inFile(name) <= 1;
      const scale = scaleAround(inFile(name), low, high ?? (isShare ? 1 : undefined));
      return { ...common(name), group: 'parameter', description, unit, ...scale };
    });
  const initials = model.compartments.map(({ name, description }): Slider => {
    const scale = inFile(name) === 0 ? linear(0, population || 1) : scaleAround(inFile(name));
    return { ...common(name), group: 'initial', latex: `${latexName(name)}(0)`, description, ...scale };
  });
  const end = { latex: 't_{\\mathrm{end}}', description: 'end time', unit: model.time.unit, ...endScale(inFile) };
  return [...parameters, ...initials, { ...common(END_KEY), group: 'time', ...end }];
}

/** Names that the file subtracts from 1, as it does a share or a probability. */
function complementedNames({ text }: Model): Set<string> {
  return new Set(Array.from(text.matchAll(/\(\s*1\s*[-−]\s*([\p{L}\p{N}_]+)\s*\)/gu), ([, name]) => name));
}

const linear = (min: number, max: number): Scale => ({ min, max, logarithmic: false });

function scaleAround(value: number, low?: number, high?: number): Scale {
  if (value < 0 || (low ?? 0) < 0) {
    const reach = 2 * Math.abs(value) || 1;
    return linear(low ?? -reach, high ?? reach);
  }
  if (value === 0) return linear(0, high ?? 1);
  const max = high ?? value * REACH;
  const isLowInRange = max / value > WIDEST_LINEAR_RATIO;
  if (high !== undefined && !low && !isLowInRange) return linear(0, max);
  const min = low || value / REACH;
  return { min, max, logarithmic: max / min > WIDEST_LINEAR_RATIO };
}

function endScale(valueOf: Valuation): Scale {
  const start = valueOf(TIME_NAME);
  const span = valueOf(END_KEY) - start;
  return linear(start + span / REACH, start + span * LONGEST_RUN);
}
