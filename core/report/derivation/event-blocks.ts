/** What events add to a derivation: the jumps of the state, and those of the adjoints. */
import { hamiltonianFor } from '../../analysis/derivation/delays';
import {
  indexedAdjointJump,
  indexedJump,
  listedAdjointJump,
  listedJump,
  parametersWithAdjoints,
} from '../../analysis/derivation/events';
import type { Templates } from '../../analysis/derivation/indexed/templates';
import { withSuperscript } from '../../analysis/derivation/notation';
import { namesUsedBy, type PosedEvent, type Problem } from '../../analysis/derivation/problem';
import type { Stated } from '../../analysis/derivation/statement';
import { namesOf } from '../../collections';
import { PI } from '../../expression/expression';
import { adjointName, compartmentOfAdjoint } from '../../expression/latex-names';
import { postOrder, symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import { unlessNoTemplate } from '../../model/written/check';
import type { Block, Maths } from '../block';
import { inlineList, paragraph, prose } from '../builders';
import { namedDerivatives } from './condition-sections';
import { adjointsInFront } from './line-breaks';
import { equationsOf, Typesetter, whereBlocks } from './typesetter';

/** Nobody reads more, and typesetting them would stall the page. */
const MOST_EVENTS = 40;

const leftOut = ({ events }: Problem): Block[] =>
  events.length > MOST_EVENTS ? [paragraph(`The other ${events.length - MOST_EVENTS} events are not shown.`)] : [];

const bodiesOf = (all: readonly Stated[]) => all.map(({ body }) => body);

const marked = ({ latex, text }: Maths, side: 'before' | 'after'): Maths => ({
  latex: withSuperscript(latex, side === 'after' ? '+' : '-'),
  text: `${text} ${side}`,
});

function occasionOf({ event: { at, every, until, atStart }, when }: PosedEvent, typeset: Typesetter) {
  if (when) return ['Whenever ', typeset.of(when), ` turns true${atStart ? ', or holds at the start' : ''}`];
  return [
    'At time ',
    ...inlineList(at.map(({ expr }) => typeset.of(expr))),
    ...(every ? [', and then at intervals of ', typeset.of(every.expr)] : []),
    ...(until ? [' up to time ', typeset.of(until.expr)] : []),
  ];
}

/** When each event fires, and what it sets. With `templates` they keep their indices where that can be verified. */
export function eventBlocks(problem: Problem, typeset: Typesetter, templates?: Templates): Block[] {
  const { events, derivatives, running, terminal } = problem;
  if (events.length === 0) return [];
  const shown = events.slice(0, MOST_EVENTS);
  const known = namesOf(namesUsedBy([...derivatives, running, terminal]));
  const definitions = namesUsedBy(shown.flatMap(({ jump, when }) => [...jump.values(), when ?? []].flat())).filter(
    ({ name, body }) => !known.includes(name) && body !== PI.args[0] && body.kind !== 'table',
  );
  const order = events.length > 1 ? ' Events at one time fire in this order.' : '';
  return [
    paragraph(`The equations hold between events. An event sets new values from those just before it.${order}`),
    ...shown.flatMap((posed, k) => {
      const values = (templates && unlessNoTemplate(() => indexedJump(templates, posed))) ?? listedJump(posed);
      const rows = typeset.rows(values, (name) => marked(typeset.name(name), 'after'));
      return [
        prose`${occasionOf(posed, typeset)}, "${posed.event.name}" sets${rows.length > 0 ? '' : ' nothing.'}`,
        ...equationsOf(`event-number${k + 1}`, rows),
      ];
    }),
    ...whereBlocks('event-definitions', definitions, typeset),
    ...leftOut(problem),
  ];
}

export const periodBlocks = ({ model: { time } }: Problem, typeset: Typesetter): Block[] =>
  time.period ? [prose`The model is periodic, with the period ${typeset.of(time.period.expr)}.`] : [];

export function adjointJumpBlocks(problem: Problem, scenario: Scenario, typeset: Typesetter, templates?: Templates) {
  if (problem.events.length === 0) return [];
  const { notation, room, scope } = typeset;
  const hamiltonian = hamiltonianFor(problem, ['always', 'integral', 'final']);
  const parameters = parametersWithAdjoints(problem, scenario);
  const variables = [...scenario.system.states, ...parameters];
  const nameOf = (name: string) =>
    compartmentOfAdjoint(name) === undefined ? notation.nameOf(name) : withSuperscript(notation.nameOf(name), '+');
  const after = new Typesetter({ ...notation, nameOf }, room, scope);

  const rates = parameters.map((name) => ({ name, body: hamiltonian.adjointEquation(name) }));
  const finals = parameters.map((name) => ({ name, body: hamiltonian.transversality(name) }));
  const ofParameters = [
    ...typeset.rows(rates, (name) => typeset.rate(adjointName(name)), adjointsInFront),
    ...typeset.rows(finals, (name) => typeset.atEnd(adjointName(name))),
  ];
  const jumps = problem.events.slice(0, MOST_EVENTS).map((posed) => ({
    posed,
    stated:
      (templates && unlessNoTemplate(() => indexedAdjointJump(templates, posed, variables))) ??
      listedAdjointJump(hamiltonian, posed, variables),
  }));
  const written = bodiesOf([...rates, ...finals, ...jumps.flatMap(({ stated }) => stated)]);
  return [
    ...(parameters.length > 0 ? [paragraph('A parameter that events set has an adjoint too:')] : []),
    ...equationsOf('parameter-adjoints', ofParameters),
    paragraph(
      'At an event the adjoints jump, and the optimal controls may jump with them. The adjoints before it follow from those after it and from the state before it, and one that is not listed is continuous. Events at one time are taken in reverse order, and the transversality conditions hold after any event at the end.',
    ),
    ...jumps.flatMap(({ posed, stated }, k) => {
      const rows = after.rows(stated, (name) => marked(typeset.name(adjointName(name)), 'before'), adjointsInFront);
      return [
        paragraph(`At "${posed.event.name}"${rows.length > 0 ? ',' : ' no adjoint jumps by what it sets.'}`),
        ...equationsOf(`adjoint-jump-number${k + 1}`, rows),
        ...caveatsOn(posed, problem).map((text) => paragraph(text, 'warning')),
      ];
    }),
    ...namedDerivatives('jump-derivatives', written, typeset),
    ...leftOut(problem),
  ];
}

function caveatsOn({ jump, when }: PosedEvent, { controls }: Problem): string[] {
  const values = [...jump.values()];
  const control = controls.find(({ control }) => symbolsOf(values).has(control.name))?.control;
  return [
    when &&
      'Its time follows the state. So each adjoint before it also gains a multiple of the derivative of its condition, which is not shown. No control is optimised across such an event.',
    control && `It uses ${control.name} at one instant, where that has no optimal value.`,
    postOrder(values).some(({ kind }) => kind === 'delay') &&
      'It reads earlier values. Their adjoints jump at those earlier times too, which is not shown.',
  ].filter((text) => typeof text === 'string');
}
