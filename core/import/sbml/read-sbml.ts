/** SBML Levels 2 and 3 core, into a draft: XML → the network as it is stated → its dynamics → entries. */
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import type { Finding } from '../../diagnostics/diagnostic';
import type { Draft } from '../draft';
import { restoreAnnotation } from './annotations';
import { headingOf, timeUnitOf } from './descriptions';
import { Dynamics } from './dynamics';
import { writeEntries } from './entries';
import { Network } from './network';
import { Refusal, refuse } from './refusal';
import { childOf, flagAt, listOf, readXml, requiredAt, type Element } from './xml';

export function readSbml(source: string, draft: Draft): void {
  try {
    const root = readXml(source);
    const model = modelIn(root);
    const refused = [...requiredPackages(root), ...beyondOdes(model)];
    for (const { range, problem } of refused) draft.report(range, problem);
    if (refused.length > 0) return;

    for (const [key, text] of Object.entries(headingOf(model))) if (text) draft.set([key], text);
    draft.set(['time'], { unit: timeUnitOf(model) });
    draft.annotate([], { origin: model.range });
    writeEntries(new Dynamics(new Network(model, draft)), draft);
    for (const { range } of listOf(model, 'listOfConstraints')) draft.report(range, problems.constraint());
    restoreAnnotation(draft, model, source);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    draft.findings.push(thrown.finding);
    // Half a model must not look like a whole one.
    draft.delete(['compartments']);
  }
}

function modelIn(root: Element): Element {
  if (root.name !== 'sbml') refuse(root, problems.notSbml(root.name));
  const level = requiredAt(root, 'level');
  if (level !== '2' && level !== '3') refuse(root, problems.level(level));
  return childOf(root, 'model') ?? refuse(root, problems.missing('sbml', 'a <model>'));
}

/** A package's namespace ends as in level3/version1/comp/version1. */
const requiredPackages = (root: Element): Finding[] =>
  [...root.attributes.keys()]
    .filter((key) => key.endsWith(' required') && flagAt(root, key))
    .map((key) => ({
      range: root.range,
      problem: problems.requiredPackage(key.split('/').at(-2) ?? key.split(' ')[0]),
    }));

const beyondOdes = (model: Element): Finding[] => [
  ...listOf(model, 'listOfRules')
    .filter((rule) => rule.name === 'algebraicRule' && childOf(rule, 'math')?.children.length)
    .map(({ range }) => ({ range, problem: problems.algebraicRule() })),
  ...listOf(model, 'listOfReactions')
    .filter((reaction) => flagAt(reaction, 'fast'))
    .map((reaction) => ({ range: reaction.range, problem: problems.fastReaction(requiredAt(reaction, 'id')) })),
];
