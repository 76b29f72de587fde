import { toDiagnostics, type Diagnostic, type Finding } from '../../diagnostics/diagnostic';
import { LIMITS } from '../../limits';
import type { Model } from '../../model/model';
import { controlsThatAddPeople, unusedControls } from './controls';
import { emptyOutflows } from './empty-outflows';
import { Ledger } from './ledger';
import { nearMisses } from './near-misses';
import { spontaneousInfections } from './spontaneous-infections';
import { unevenShares } from './uneven-shares';
import { gainedDeaths, gainedTwice, neverLost } from './unpaid-gains';
import { unusedParameters } from './unused-parameters';

/** The most telling first: a place gets only the first finding. */
const CHECKS = [
  gainedDeaths,
  nearMisses,
  controlsThatAddPeople,
  gainedTwice,
  emptyOutflows,
  spontaneousInfections,
  unevenShares,
  neverLost,
  unusedControls,
];

/** Warnings about a model that is valid but probably not what its author meant. Solves nothing. */
export function modellingChecks(model: Model): Diagnostic[] {
  const ledger = new Ledger(model);
  const byPlace = new Map<number, Finding>();
  for (const finding of [...CHECKS.flatMap((check) => check(ledger)), ...unusedParameters(model)]) {
    if (!byPlace.has(finding.range.start)) byPlace.set(finding.range.start, finding);
  }
  return toDiagnostics(model.text, [...byPlace.values()].slice(0, LIMITS.diagnostics));
}
