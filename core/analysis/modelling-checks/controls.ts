import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { symbolsOf } from '../../expression/traverse';
import { withOppositeSign } from './edits';
import { driversOf, nameOf } from './factors';
import type { Ledger } from './ledger';
import type { Posting } from './postings';

/** A control's cost alone gives it no effect; a constraint may. */
export function unusedControls({ model, influences }: Ledger): Finding[] {
  const constrained = symbolsOf(model.constraints.map(({ value }) => value.expr));
  return model.controls
    .filter(({ name }) => !influences.has(name) && !constrained.has(name))
    .map(({ name, range }) => ({ range, problem: problems.unusedControl(name) }));
}

export function controlsThatAddPeople(ledger: Ledger): Finding[] {
  const controls = new Set(ledger.model.controls.map(({ name }) => name));
  const controlsOf = (posting: Posting): string[] =>
    posting.factors
      .flatMap((factor) => (factor.role === 'plain' ? (nameOf(factor) ?? []) : []))
      .filter((name) => controls.has(name));

  return [...ledger.balance.leftovers].flatMap((gain) => {
    const control = gain.coefficient > 0 ? controlsOf(gain).at(0) : undefined;
    if (control === undefined || isDeclaredBirth(gain)) return [];
    const losses = ledger.postings.filter((posting) => takesAway(posting, control));
    if (!addsPeople(ledger, gain, losses)) return [];
    const problem = problems.controlAddsPeople(control, ledger.quote(gain));
    const isOwn = driversOf(gain).includes(gain.compartment);
    return { range: gain.passage.range, problem, fix: isOwn ? withOppositeSign(gain) : undefined };
  });
}

/** A flow without `from` that depends on no compartment is a release or a restocking, written on purpose. */
const isDeclaredBirth = (gain: Posting): boolean => gain.passage.flow !== undefined && driversOf(gain).length === 0;

/** Either a loss that depends on the control, or a gain that it cuts, as (1 - u)*Lambda is. */
function takesAway({ coefficient, factors }: Posting, control: string): boolean {
  return factors.some(({ expr, role, compartments }) => {
    const isCandidate = coefficient < 0 ? role !== 'divisor' || compartments.size === 0 : role === 'share';
    return isCandidate && symbolsOf([expr]).has(control);
  });
}

function addsPeople(ledger: Ledger, gain: Posting, losses: readonly Posting[]): boolean {
  const { compartment } = gain;
  const drivers = driversOf(gain);
  const isLinked = ledger.hasOutflow(compartment) || ledger.donorsOf(compartment).length > 0;
  if (drivers.length === 0)
    return losses.length === 0 && (ledger.isRemoved(compartment) || (isLinked && isAmongInfected(ledger, compartment)));
  if (losses.some((loss) => drivers.every((each) => driversOf(loss).includes(each)))) return false;
  // A lone compartment that the control fills from people counts doses or tests, if the control acts anywhere else.
  if (!ledger.holdsPeople(compartment)) return ledger.hasInfection && ledger.isSink(compartment) && losses.length === 0;
  return (
    isLinked ||
    ledger.isRemoved(compartment) ||
    drivers.every((each) => ledger.areOnePopulation(each, compartment) && isAmongInfected(ledger, each))
  );
}

function isAmongInfected(ledger: Ledger, compartment: number): boolean {
  return ledger.model.compartments.some(
    ({ infected }, other) => infected && ledger.areOnePopulation(other, compartment),
  );
}
