/** R0 of a model that is about to be imported. No number is given while it would rest on a rate that is missing. */
import { formulaRequestOf } from '../../analysis/reproduction/r0';
import { EpisweepError } from '../../diagnostics/errors';
import { symbolsOf } from '../../expression/traverse';
import { beforeBrackets } from '../../model/arrays';
import type { Model } from '../../model/model';
import { createScenario, type Scenario } from '../../model/scenario';
import type { Equation, Headline, Paragraph } from '../../report/block';
import { headline, paragraph } from '../../report/builders';
import { ROOM } from '../../report/derivation/line-breaks';
import { R0_TONES, readR0 } from '../../report/main/r0-reading';
import { attemptR0 } from '../../report/main/solve';
import { FormulaSetter } from '../../report/thresholds/formula-sections';
import { listInWords } from '../../text/list';
import { idOf, MOST_TICKS } from './answers';
import { isPassage } from './rows';

export type R0Block = Headline | Paragraph | Equation;

/** In characters of LaTeX. A longer formula would push the equations out of sight. */
const LONGEST_FORMULA = 500;

const without = (reason: string): Headline => headline('r0', 'R₀', '–', reason);

/** `missing` has the ids of the entries whose values only hold a place. */
export function r0Blocks(model: Model, missing: readonly string[]): R0Block[] {
  const { compartments, parameters } = model;
  if (!compartments.some(({ infected }) => infected))
    return [
      without(
        `${compartments.length > MOST_TICKS ? 'In the file, mark' : 'Tick'} the compartments that carry infection.`,
      ),
    ];
  const formulas = compartments.flatMap(({ derivative, initial }) => [derivative, initial.expr]);
  const used = symbolsOf([...formulas, ...parameters.map(({ value }) => value.expr)]);
  const missingOf = (section: string, names: Iterable<string>) => {
    const ids = new Set(missing.map(beforeBrackets));
    return [...new Set(Array.from(names, beforeBrackets))].filter((name) => ids.has(idOf([section, name])));
  };
  const rates = missingOf('parameters', used);
  const levels = missingOf(
    'compartments',
    compartments.map(({ name }) => name),
  );

  const scenario = createScenario(model);
  const { value: result, errors } = attemptR0(scenario);
  const formula = result ? formulaBlocks(scenario) : [];
  if (rates.length > 0)
    return [without(`The model still lacks a value for ${listInWords(rates, 6)}. See Values, below.`), ...formula];
  if (!result) return [without(errors?.at(0)?.message ?? '')];
  const { value, verdict, sentence } = readR0(result);
  const caveat = ` It may change with the initial ${listInWords(levels, 6)}, which the source does not give.`;
  const warnings = result.warnings.filter(({ severity }) => severity === 'warning');
  return [
    headline('r0', 'R₀', value, sentence + (levels.length > 0 ? caveat : ''), R0_TONES[verdict]),
    ...warnings.map(({ message }) => paragraph(message, 'warning')),
    ...formula,
  ];
}

function formulaBlocks(scenario: Scenario): R0Block[] {
  try {
    const setter = new FormulaSetter(scenario.model, ROOM.panel);
    const blocks = setter.reproduction('r0-formula', { latex: 'R_0', text: 'R0' }, formulaRequestOf(scenario));
    const { length } = blocks.map((block) => (block.kind === 'equation' ? block.latex : '')).join('');
    return length > 0 && length <= LONGEST_FORMULA ? blocks.filter(isPassage) : [];
  } catch (error) {
    // With events, R0 may have a value at the start and no formula.
    if (error instanceof EpisweepError) return [];
    throw error;
  }
}
