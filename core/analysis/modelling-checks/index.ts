import { toDiagnostics, type Diagnostic, type Finding } from '../../diagnostics/diagnostic';
import { flowGraphOf } from '../../flows/flow-graph';
import { LIMITS } from '../../limits';
import type { Model } from '../../model/model';
import { Balance } from './balance';
import { unbalancedEvents } from './events';
import { controlsThatAddPeople, emptyOutflows, neverLost, spontaneousInfections, wrongSigns } from './lone-rates';
import { nearMisses, unevenFractions } from './mismatches';
import { wrongSubscripts } from './subscripts';
import { transposedMatrices } from './reciprocity';
import { unusedControls, unusedParameters } from './unused-names';

/** The most telling first: a place gets only the first finding. */
const CHECKS = [
  wrongSubscripts,
  nearMisses,
  controlsThatAddPeople,
  wrongSigns,
  emptyOutflows,
  spontaneousInfections,
  unevenFractions,
  neverLost,
  unbalancedEvents,
];

/** Warnings about a model that is valid but probably not what its author meant. Solves nothing. */
export function modellingChecks(model: Model): Diagnostic[] {
  const graph = flowGraphOf(model);
  const balance = new Balance(graph);
  const byPlace = new Map<number, Finding>();
  for (const finding of [
    ...CHECKS.flatMap((check) => check(balance)),
    ...transposedMatrices(graph),
    ...unusedControls(model),
    ...unusedParameters(model),
  ]) {
    if (!byPlace.has(finding.range.start)) byPlace.set(finding.range.start, finding);
  }
  return toDiagnostics(model.text, [...byPlace.values()].slice(0, LIMITS.diagnostics));
}
