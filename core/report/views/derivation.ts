import { Hamiltonian } from '../../analysis/derivation/hamiltonian';
import { findJump } from '../../analysis/derivation/jumps';
import { notationOf } from '../../analysis/derivation/notation';
import { poseProblem } from '../../analysis/derivation/problem';
import { printText } from '../../expression/print-text';
import type { Model } from '../../model/model';
import { createScenario, type Scenario } from '../../model/scenario';
import type { Block } from '../block';
import { paragraph } from '../builders';
import { chosenSection } from '../derivation/chosen-section';
import { adjointSection, controlSection, hamiltonianSection } from '../derivation/condition-sections';
import { ROOM } from '../derivation/line-breaks';
import { modelSection, objectiveSection } from '../derivation/problem-sections';
import { Typesetter } from '../derivation/typesetter';
import type { View, ViewContent, ViewRequest } from '../view';
import { Form } from './form';

/** Nobody reads more equations at once, and typesetting them would stall the page. */
const COMPARTMENTS_PER_PAGE = 60;

function render(model: Model, { options, choices }: ViewRequest, room: number): ViewContent {
  const scenario = createScenario(model, options);
  const pages = pagesOf(model.compartments.length);
  const labels = pages.map(({ label }) => label);
  const form = new Form(choices);
  const page = pages[labels.indexOf(form.choice('compartments', 'Compartments', labels))];
  const blocks = derivationBlocks(scenario, page.indices, room);
  if (pages.length === 1) return { inputs: [], blocks };
  const note = `These are the equations of compartments ${page.label}, of ${model.compartments.length}. An exported script holds them all.`;
  return { inputs: form.inputs, blocks: [paragraph(note), ...blocks] };
}

function pagesOf(count: number): { label: string; indices: number[] }[] {
  return Array.from({ length: Math.ceil(count / COMPARTMENTS_PER_PAGE) }, (_, page) => {
    const first = page * COMPARTMENTS_PER_PAGE;
    const length = Math.min(COMPARTMENTS_PER_PAGE, count - first);
    return { label: `${first + 1} to ${first + length}`, indices: Array.from({ length }, (_, index) => first + index) };
  });
}

function derivationBlocks(scenario: Scenario, shown: readonly number[], room: number): Block[] {
  const problem = poseProblem(scenario);
  const typeset = new Typesetter(notationOf(scenario.model), room);
  const model = modelSection(problem, scenario, typeset, shown);
  if (scenario.model.controls.length + problem.chosen.length === 0) {
    return [model, paragraph('The model has no controls, so there is no Hamiltonian or adjoint system to derive.')];
  }
  const objective = objectiveSection(problem, scenario, typeset);
  if (problem.controls.length + problem.chosen.length === 0)
    return [model, objective, paragraph('No control is left to optimise.')];

  const hamiltonian = new Hamiltonian(problem, ['always', 'integral', 'final']);
  const adjoints = adjointSection(hamiltonian, typeset, shown);
  const jump = findJump(problem, scenario);
  if (jump) {
    const text = `A rate or a cost jumps where ${printText(jump)} changes. These conditions hold between such moments; the adjoints may jump at them.`;
    adjoints.blocks.push(paragraph(text, 'warning'));
  }
  return [
    model,
    objective,
    hamiltonianSection(problem, typeset, shown),
    adjoints,
    ...(problem.controls.length > 0 ? [controlSection(hamiltonian, scenario, typeset)] : []),
    ...(problem.chosen.length > 0 ? [chosenSection(hamiltonian, scenario, typeset)] : []),
  ];
}

/** Lines are broken for half an editor, or for a printed page. */
export const derivationFor = (medium: keyof typeof ROOM) =>
  ({
    id: 'derivation',
    title: 'Derivation',
    appliesTo: () => true,
    render: (model, request) => render(model, request, ROOM[medium]),
  }) satisfies View;
