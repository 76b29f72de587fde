import type { OptimizeResult } from '../../control/result';
import { formatNumber } from '../../text/format-number';
import type { Headline } from '../block';
import type { Picture } from './lines';
import { readR0 } from './r0-reading';
import { hasControlProblem, type Solution } from './solve';

type Answer = Pick<Headline, 'value' | 'meaning' | 'tone'>;

const R0_TONES = { above: 'warning', unsure: 'warning', below: 'good', at: 'neutral', varying: 'neutral' } as const;
const NONE = '–';

export function headlines(picture: Picture): Headline[] {
  return [
    { kind: 'headline', id: 'r0', label: 'R₀', ...r0Answer(picture.solution) },
    { kind: 'headline', id: 'objective', label: 'J', ...objectiveAnswer(picture) },
  ];
}

function r0Answer({ r0: { value: result, errors } }: Solution): Answer {
  if (errors) return { value: NONE, meaning: 'This model has no R₀. The warning says why.', tone: 'warning' };
  if (!result) return { value: NONE, meaning: 'Mark the compartments that carry infection with "infected": true.' };
  const { value, verdict, sentence } = readR0(result);
  return { value, meaning: sentence, tone: R0_TONES[verdict] };
}

function objectiveAnswer({ solution: { scenario, optimal }, isSolving }: Picture): Answer {
  if (isSolving) return { value: '…', meaning: 'Solving the optimal control.' };
  if (scenario.model.controls.length === 0) {
    return { value: NONE, meaning: 'Add "controls" and an "objective" to find the best intervention.' };
  }
  if (!hasControlProblem(scenario)) return { value: NONE, meaning: 'Add an "objective" for the controls to minimise.' };
  if (optimal.errors) return { value: 'not solved', meaning: 'The error says why.', tone: 'error' };
  if (!optimal.value) return { value: NONE, meaning: 'Simulation only: the controls are not optimised.' };
  const { converged, objective } = optimal.value;
  if (optimal.value.optimised.length === 0) {
    const baseline = formatNumber(optimal.value.baselineObjective ?? NaN);
    return {
      value: formatNumber(objective),
      meaning: `This strategy optimises nothing. The baseline has ${baseline}.`,
    };
  }
  if (converged) return { value: formatNumber(objective), ...againstBaseline(optimal.value) };
  const meaning = `The plots show the last iterate, with J = ${formatNumber(objective)}. It is not the optimum.`;
  return { value: 'not converged', meaning, tone: 'error' };
}

function againstBaseline({ objective, baselineObjective, constraints }: OptimizeResult): Omit<Answer, 'value'> {
  if (baselineObjective === null) return { meaning: 'Optimal. The baseline run fails, so it has no J.' };
  const baseline = formatNumber(baselineObjective);
  if (formatNumber(objective) === baseline) return { meaning: 'Optimal, and the same as the baseline to four digits.' };
  if (objective > baselineObjective) {
    const reason = Object.keys(constraints).length > 0 ? 'the constraints' : 'the bounds and fixed policies';
    return { meaning: `The least that ${reason} allow. The baseline has ${baseline}.` };
  }
  if (objective < 0 || baselineObjective <= 0)
    return { meaning: `Optimal, against ${baseline} at baseline.`, tone: 'good' };
  const saving = 100 * (1 - objective / baselineObjective);
  const percent = formatNumber(saving, 3) === '100' && objective > 0 ? 'over 99.9' : formatNumber(saving, 3);
  return { meaning: `Optimal: ${percent}% below the baseline's ${baseline}.`, tone: 'good' };
}
