/** Uninfected compartments that feed an infected one while nobody is infected. */
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { evaluate } from '../../expression/evaluate';
import { sumOf } from '../../numerics/statistics';
import { driversOf } from './factors';
import type { Ledger } from './ledger';

/** What rounding leaves of terms that cancel, relative to one of them. */
const CANCELLED = 1e-9;

export function spontaneousInfections(ledger: Ledger): Finding[] {
  const infected = new Set(ledger.model.compartments.flatMap(({ name, infected }) => (infected ? name : [])));
  const probe = ledger.probes.generic.with((name) => (infected.has(name) ? 0 : undefined));
  return ledger.postings.flatMap((gain) => {
    // A gain that depends on no compartment is importation, which is written on purpose.
    const sources = driversOf(gain).filter((each) => !ledger.isInfected(each));
    if (!ledger.isInfected(gain.compartment) || gain.coefficient < 0 || sources.length === 0) return [];
    const size = probe.term(gain);
    if (!(size > 0)) return [];
    const inflow = evaluate(ledger.model.compartments[gain.compartment].derivative, probe.valueOf);
    const ofPassage = sumOf(gain.passage.postings.map((posting) => probe.term(posting)));
    if (Math.min(Math.abs(inflow), ofPassage) <= CANCELLED * size) return [];
    const problem = problems.infectionWithoutTransmission(ledger.quote(gain), sources.map(ledger.nameOf));
    return { range: gain.passage.range, problem };
  });
}
