/** Gains that are sound as they stand, but whose rates hint at other reactions. They are kept, with a warning. */
import { divides } from '../algebra/factorise';
import { over, type Term } from '../algebra/terms';
import { printDerived } from '../algebra/write';
import { groupBy } from '../collections';
import { reactionProblems as problems } from '../diagnostics/catalogue/reactions';
import { sum, type Expr } from '../expression/expression';
import { substitute, summandsOf } from '../expression/traverse';
import { write } from '../flows/written-rates';
import { MINUS_ONE, move, type Draft, type Drafting } from './drafts';
import { isFixed } from './equation-reactions';

export function reportOtherReadings(drafting: Drafting, drafts: readonly Draft[]): void {
  const single = drafts.filter(({ changes, signedRate }) => changes.size === 1 && !signedRate);
  const deaths = groupBy(single, (draft) => drafting.ends(draft, -1));
  for (const draft of single) {
    for (const i of drafting.ends(draft, 1)) {
      reportNetParameter(drafting, draft, i);
      if (!draft.declared && drafting.graph.model.compartments[i].reservoir) reportBurst(drafting, draft, i, deaths);
    }
  }
}

const oscillates = ({ factors }: Term): boolean => factors.some(({ base }) => ['sin', 'cos'].includes(base.expr.kind));

/** r·N with r = b − d, where r keeps its name because it varies in time or an event sets it. */
function reportNetParameter(drafting: Drafting, draft: Draft, i: number): void {
  const { model, overrides, byStrategy } = drafting.scenario;
  const terms = drafting.termsOf(draft.rate);
  if (terms.length !== 1 || terms[0].kinetics.linearIn !== i) return;
  for (const { base, power } of terms[0].constants) {
    const parameter = model.parameters.find(({ name }) => 'name' in base.expr && name === base.expr.name);
    if (!parameter || power !== 1) continue;
    const { name, value } = parameter;
    if (overrides.has(name) || byStrategy.some((input) => input.name === name)) continue;
    const [gain, loss] = [1, -1].map((side) =>
      sum(summandsOf(value.expr).flatMap(({ sign, expr }) => (sign === side ? expr : []))),
    );
    // b − b·u takes a fraction, and b − a·cos(t) is a season.
    const leads = drafting.termsOf(gain);
    const isRate = (each: Term) => !oscillates(each) && !leads.some((lead) => divides(lead.factors, each));
    if (leads.length === 0 || !drafting.termsOf(loss).some(isRate)) continue;
    const at = (part: Expr) => substitute([draft.rate], new Map([[name, part]]))[0];
    const flows = drafting.written([
      { ...draft, rate: at(gain) },
      { ...draft, rate: at(loss), changes: move(i, undefined) },
    ]);
    drafting.report(draft.range, problems.netFlow(printDerived(draft.rate), flows));
  }
}

/** V′ = n·δ·I beside the deaths δ·I: n at each death, or one at a time? The chances of extinction differ. */
function reportBurst(drafting: Drafting, draft: Draft, i: number, deaths: ReadonlyMap<number, Draft[]>): void {
  const { equations } = drafting.graph;
  for (const term of drafting.termsOf(draft.rate)) {
    const source = term.kinetics.linearIn;
    if (source === undefined || source === i) continue;
    const death = (deaths.get(source) ?? [])
      .flatMap(({ rate }) => drafting.termsOf(rate))
      .find((each) => each.kinetics === term.kinetics && each.constants.length > 0 && divides(each.factors, term));
    const size = death && write(equations, [over(term, death)]);
    if (!size || !isFixed(drafting, size) || !(drafting.valueOf(size) > 1)) continue;
    const changes = new Map([
      [source, MINUS_ONE],
      [i, size],
    ]);
    const flows = drafting.written([{ ...draft, rate: write(equations, [death]), changes }]);
    drafting.report(draft.range, problems.burst(drafting.nameOf(i), drafting.nameOf(source), flows));
  }
}
