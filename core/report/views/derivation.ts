import { deriveWithIndices } from '../../analysis/derivation/derivation';
import { findJump } from '../../analysis/derivation/jumps';
import { notationOf } from '../../analysis/derivation/notation';
import type { Problem } from '../../analysis/derivation/problem';
import { formulasIn, listedConditions, listedStatement, type Conditions } from '../../analysis/derivation/statement';
import { printText } from '../../expression/print-text';
import type { Model } from '../../model/model';
import { createScenario, type Scenario } from '../../model/scenario';
import { requireCompartments } from '../../model/support';
import type { Block } from '../block';
import { paragraph } from '../builders';
import { chosenSection } from '../derivation/chosen-section';
import { adjointSection, controlSection, hamiltonianSection } from '../derivation/condition-sections';
import { advancedTermsBlocks, historyBlocks } from '../derivation/delay-blocks';
import { adjointJumpBlocks, eventBlocks, periodBlocks } from '../derivation/event-blocks';
import { indexSets } from '../derivation/indices';
import { ROOM } from '../derivation/line-breaks';
import { initialBlocks, objectiveSection, systemBlocks } from '../derivation/problem-sections';
import { Typesetter } from '../derivation/typesetter';
import type { View, ViewContent, ViewRequest } from '../view';
import { Form } from './form';

/** Nobody reads more equations at once, and typesetting them would stall the page. */
const COMPARTMENTS_PER_PAGE = 60;

export const LISTED = {
  model: 'These formulas could not be written with their indices, so each element is listed.',
  conditions: 'The conditions for an optimum could not be derived with their indices, so each element is listed.',
};

function render(model: Model, { options, choices }: ViewRequest, room: number): ViewContent {
  requireCompartments(model);
  const scenario = createScenario(model, options);
  const { problem, templates, ...indexed } = deriveWithIndices(scenario);
  const isOptimised = problem.controls.length + problem.chosen.length > 0;
  const withIndices = isOptimised ? indexed.conditions() : undefined;
  const isListed = !indexed.statement || (isOptimised && !withIndices);
  const pages = pagesOf(model.compartments.length);
  const labels = pages.map(({ label }) => label);
  const form = new Form(choices);
  const page = pages[labels.indexOf(form.choice('compartments', 'Compartments', labels))];
  const statement = indexed.statement ?? listedStatement(problem, scenario, page.indices);
  const conditions = withIndices ?? (isOptimised ? listedConditions(problem, scenario, page.indices) : undefined);
  const scope = indexed.statement && templates?.scope;
  const typeset = new Typesetter(notationOf(model), room, scope);

  const isPaged = isListed && pages.length > 1;
  const notes = [
    templates && isListed && (indexed.statement ? LISTED.conditions : LISTED.model),
    isPaged &&
      `These are the ${indexed.statement ? 'adjoint ' : ''}equations of compartments ${page.label}, of ${model.compartments.length}. An exported script holds them all.`,
  ].filter(Boolean);
  const opening = [
    ...(scope ? indexSets(scope, formulasIn(statement, conditions), typeset.notation) : []),
    ...systemBlocks(statement, typeset),
    ...initialBlocks(statement, scenario, typeset),
    ...historyBlocks(problem, scenario, typeset),
    ...eventBlocks(problem, typeset, scope && templates),
    ...periodBlocks(problem, typeset),
  ];
  const blocks: Block[] = [
    ...(notes.length > 0 ? [paragraph(notes.join(' '))] : []),
    { kind: 'section', id: 'model', title: 'Model', blocks: opening },
  ];
  if (model.controls.length + problem.chosen.length === 0)
    blocks.push(paragraph('The model has no controls, so there is no Hamiltonian or adjoint system to derive.'));
  else {
    blocks.push(objectiveSection(statement, problem, scenario, typeset));
    const jumps = conditions ? adjointJumpBlocks(problem, scenario, typeset, withIndices && templates) : [];
    if (conditions) blocks.push(...conditionSections(conditions, jumps, problem, scenario, typeset, isPaged));
    else blocks.push(paragraph('No control is left to optimise.'));
  }
  return { inputs: isPaged ? form.inputs : [], blocks };
}

function pagesOf(count: number): { label: string; indices: number[] }[] {
  return Array.from({ length: Math.ceil(count / COMPARTMENTS_PER_PAGE) }, (_, page) => {
    const first = page * COMPARTMENTS_PER_PAGE;
    const length = Math.min(COMPARTMENTS_PER_PAGE, count - first);
    return { label: `${first + 1} to ${first + length}`, indices: Array.from({ length }, (_, index) => first + index) };
  });
}

function conditionSections(
  conditions: Conditions,
  atEvents: readonly Block[],
  problem: Problem,
  scenario: Scenario,
  typeset: Typesetter,
  isPart: boolean,
): Block[] {
  const adjoints = adjointSection(conditions, typeset);
  adjoints.blocks.unshift(...advancedTermsBlocks(problem, typeset));
  adjoints.blocks.push(...atEvents);
  const jump = findJump(problem, scenario);
  if (jump) {
    const text = `A rate or a cost jumps where ${printText(jump)} changes. These conditions hold between such moments; the adjoints may jump at them.`;
    adjoints.blocks.push(paragraph(text, 'warning'));
  }
  return [
    hamiltonianSection(conditions, problem, typeset, isPart),
    adjoints,
    ...(problem.controls.length > 0 ? [controlSection(conditions, scenario, typeset)] : []),
    ...(problem.chosen.length > 0 ? [chosenSection(conditions, scenario, typeset)] : []),
  ];
}

/** Lines are broken for half an editor, or for a printed page. */
export const derivationFor = (medium: keyof typeof ROOM) =>
  ({
    id: 'derivation',
    title: 'Derivation',
    appliesTo: ({ compartments }) => compartments.length > 0,
    render: (model, request) => render(model, request, ROOM[medium]),
  }) satisfies View;
