import { distinct, memoised } from '../../core/collections';
import { evaluate, type Valuation } from '../../core/expression/evaluate';
import { TIME_NAME } from '../../core/expression/expression';
import { latexName } from '../../core/expression/latex-names';
import { arrayNamed, byBareName } from '../../core/model/arrays';
import type { Model } from '../../core/model/model';
import type { ScenarioOptions } from '../../core/model/scenario';
import { declaredForm } from '../../core/model/template';
import { END_KEY, evaluateInputs, inputsOf } from '../../core/model/values';
import type { Slider } from '../../core/protocol/to-page';
import { elementsOf, isScaled, settableFormulas, writtenAs, type Changes } from './settable';

type Scale = Pick<Slider, 'min' | 'max' | 'logarithmic'>;

/** With no bounds given, a slider reaches this factor either way. */
const REACH = 10;
/** Bounds further apart than this factor are easier to cross on a logarithmic scale. */
const WIDEST_LINEAR_RATIO = 30;
const LONGEST_RUN = 4;

/** Ranges come from the file's values, so that they stay still while a slider moves. An array has one slider. */
export function slidersOf(
  model: Model,
  { set = {}, strategy }: ScenarioOptions,
  factors: Changes['factors'] = new Map(),
): Slider[] {
  const now = evaluateInputs(inputsOf(model), new Map(Object.entries(set)));
  const byStrategy = model.strategies.find(({ name }) => name === strategy)?.parameters;
  return restingSliders(model).map((slider) => {
    const elements = elementsOf(model, slider.name);
    return {
      ...slider,
      value: slider.isFactor ? (factors.get(slider.name) ?? 1) : now(elements[0]),
      changed: Object.hasOwn(set, elements[0]),
      setByStrategy: elements.some((name) => byStrategy?.has(name)),
    };
  });
}

type Resting = Omit<Slider, 'value' | 'changed' | 'setByStrategy'>;

const restingSliders = memoised((model: Model): Resting[] => {
  const inFile = evaluateInputs(inputsOf(model), new Map());
  const common = (name: string) => {
    const array = arrayNamed(model, name);
    const texts = distinct(elementsOf(model, name).map((element) => settableFormulas(model).get(element)?.text ?? ''));
    return {
      name,
      latex: latexName(array ? declaredForm(array) : name),
      formula: texts.length === 1 && Number.isNaN(Number(texts[0])) ? texts[0] : undefined,
      ...(isScaled(model, name) && { isFactor: true }),
    };
  };
  const population = model.compartments.reduce((total, { name }) => total + Math.abs(inFile(name)), 0);
  const complemented = complementedNames(model);

  const parameters = [...byBareName(model, model.parameters)]
    .filter(([name]) => writtenAs(model, name) !== undefined)
    .map(([name, members]): Resting => {
      const bounded = members.map(({ name: element, min, max }) => {
        const [low, high] = [min, max].map((bound) => bound && evaluate(bound.expr, inFile));
        const value = inFile(element);
        const isShare = complemented.has(name) && value >= 0 && value <= 1;
        return { value, low, high: high ?? (isShare ? 1 : undefined) };
      });
      const [{ value, low, high }, { description, unit }] = [bounded[0], members[0]];
      const own = isScaled(model, name) ? factorScale(bounded) : { unit, ...scaleAround(value, low, high) };
      return { ...common(name), group: 'parameter', description, ...own };
    });
  const initials = Array.from(byBareName(model, model.compartments), ([name, members]): Resting => {
    const value = inFile(members[0].name);
    const own = value === 0 ? linear(0, population / members.length || 1) : scaleAround(value);
    const scale = isScaled(model, name) ? factorScale([]) : own;
    const slider = common(name);
    return { ...slider, group: 'initial', latex: `${slider.latex}(0)`, description: members[0].description, ...scale };
  });
  const end = { latex: 't_{\\mathrm{end}}', description: 'end time', unit: model.time.unit, ...endScale(inFile) };
  return [...parameters, ...initials, { ...common(END_KEY), group: 'time', ...end }];
});

/** As far as keeps every element within its bounds. */
function factorScale(elements: readonly { value: number; low?: number; high?: number }[]): Scale {
  let [min, max] = [1 / REACH, REACH];
  for (const { value, low = -Infinity, high = Infinity } of elements.filter((each) => each.value !== 0)) {
    min = Math.max(min, Math.min(low / value, high / value));
    max = Math.min(max, Math.max(low / value, high / value));
  }
  return { min: Math.min(min, 1), max: Math.max(max, 1), logarithmic: true };
}

/** Names that the file subtracts from 1, as it does a share or a probability. */
function complementedNames({ text }: Model): Set<string> {
  return new Set(
    Array.from(text.matchAll(/\(\s*1\s*[-−]\s*([\p{L}\p{N}_]+)(?:\[[^\]]*\])?\s*\)/gu), ([, name]) => name),
  );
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
