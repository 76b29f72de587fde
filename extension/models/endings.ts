import type { Diagnostic } from '../../core/diagnostics/diagnostic';
import type { Drawn } from '../../core/protocol/worker';
import type { Ending } from '../jobs/worker-lane';

/** These say that an analysis does not apply to a model. Opening its tab shows no fault in the file. */
const NOT_APPLICABLE = new Set<string>([
  'depends-on-time',
  'fractions',
  'no-controls',
  'no-infected',
  'no-objective',
  'nothing-to-compare',
  'nothing-uncertain',
  'runs-too-long',
]);

function diagnosticsOf(ending: Ending<Drawn>): readonly Diagnostic[] {
  if (ending.type === 'failed') return ending.diagnostics;
  return (ending.type === 'done' && ending.outcome.content?.diagnostics) || [];
}

/** What a tab's job has to say in the panel. */
export const remarksOf = (ending: Ending<Drawn>): Diagnostic[] =>
  diagnosticsOf(ending).map((each) => (NOT_APPLICABLE.has(each.code) ? { ...each, severity: 'info' } : each));

/** What it adds to the Problems list. */
export const problemsOf = (ending: Ending<Drawn>): Diagnostic[] =>
  diagnosticsOf(ending).filter(({ code }) => !NOT_APPLICABLE.has(code));
