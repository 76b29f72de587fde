/** What there is to say about a declared name without solving anything. */
import type { Formula, Model } from '../model/model';
import type { NameKind } from '../model/source-index';
import { evaluateInputs, inputsOf } from '../model/values';
import { formatNumber } from '../text/format-number';

export interface Summary {
  name: string;
  kind: NameKind;
  /** Such as "infected compartment". */
  role: string;
  description?: string;
  /** Such as "= 0.3 1/day" or "starts at 990"; empty where the file does not yet say. */
  value: string;
  dependence: Formula['dependence'];
}

export function summariesOf(model: Model): Map<string, Summary> {
  const valueOf = evaluateInputs(inputsOf(model), new Map());
  const shown = (name: string, phrase: (value: string) => string): string =>
    Number.isFinite(valueOf(name)) ? phrase(formatNumber(valueOf(name))) : '';
  const bound = ({ text, expr }: Formula): string => (expr.kind === 'number' ? formatNumber(expr.value) : text);

  const summaries: Summary[] = [
    ...model.parameters.map(({ name, description, unit, value: { dependence } }): Summary => {
      const lead = dependence === 'constant' ? '=' : 'changes in time, from';
      const value = shown(name, (number) => `${lead} ${number} ${unit ?? ''}`.trim());
      return { name, kind: 'parameter', role: 'parameter', description, value, dependence };
    }),
    ...model.compartments.map(({ name, description, infected, reservoir }): Summary => {
      const role = reservoir ? 'reservoir' : infected ? 'infected compartment' : 'compartment';
      const value = shown(name, (number) => `starts at ${number}`);
      return { name, kind: 'compartment', role, description, value, dependence: 'state' };
    }),
    ...model.definitions.map(({ name, value: { text, dependence } }): Summary => {
      return { name, kind: 'definition', role: 'definition', value: text && `= ${text}`, dependence };
    }),
    ...model.controls.map(({ name, description, min, max }): Summary => {
      const value = `from ${bound(min)} to ${bound(max)}`;
      return { name, kind: 'control', role: 'control', description, value, dependence: 'control' };
    }),
  ];
  return new Map(summaries.map((summary) => [summary.name, summary]));
}
