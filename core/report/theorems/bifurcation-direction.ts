/** The theorem on the direction of the bifurcation at R0 = 1, or a and b as numbers. */
import type { NumericCoefficients } from '../../analysis/theorems/stability/bifurcation-parameter';
import {
  atCriticalValue,
  bifurcationDirectionOf,
  type CentreManifold,
} from '../../analysis/theorems/stability/centre-manifold';
import { linearisationsOf } from '../../analysis/theorems/stability/linearisation';
import { evaluate } from '../../expression/evaluate';
import { isZero, operation, symbol, ZERO } from '../../expression/expression';
import { latexNumber } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { isNamed, postOrder, symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import { formatNumber } from '../../text/format-number';
import type { Block, Inline, Maths, Paragraph } from '../block';
import { inlineList, paragraph, phrase, prose } from '../builders';
import { equationsOf } from '../derivation/typesetter';
import { cite } from '../references';
import { DISEASE_FREE, maths, StabilitySetter } from './stability-setter';

const SOURCE = cite('castilloChavez2004');

const valued = (name: Maths, value: number): Maths =>
  maths(`${name.latex} = ${latexNumber(Number(value.toPrecision(4)))}`, `${name.text} = ${formatNumber(value)}`);

export function bifurcationDirectionBlocks(scenario: Scenario, room: number): Block[] {
  const outcome = bifurcationDirectionOf(scenario);
  const linearisations = linearisationsOf(scenario);
  const { present } = outcome;
  const failure =
    'reason' in outcome
      ? [paragraph(`The direction of the bifurcation at R0 = 1 was not found in symbols. ${outcome.reason}`)]
      : [];
  if (!present || 'reason' in linearisations) return failure;
  const set = new StabilitySetter(scenario, outcome.proof?.linearisation ?? linearisations[0], room);
  // The source's own letters, with a hat where the model has an a or a b.
  const isTaken = ['a', 'b'].some((letter) => set.free(letter) !== letter);
  const [a, b] = ['a', 'b'].map((letter) => (isTaken ? printText(set.marked(letter, 'hat', 'tilde')) : letter));
  const parameter = set.name(present.parameter);
  const critical = set.of(set.marked(present.parameter, 'star', 'c'));
  const scaling =
    present.scaled.length > 0
      ? phrase` Multiply ${set.names(present.scaled)} by a common factor ${parameter}, which is 1 in the model itself.`
      : [];
  const notation = { set, a, b, parameter, critical, scaling };
  if ('reason' in outcome) return [...failure, atPresentValues(present, notation)];
  return [
    theoremOf(outcome.proof, set.hypotheses(outcome.assumptions), notation),
    atPresentValues(present, notation, outcome.proof),
  ];
}

interface Notation {
  set: StabilitySetter;
  a: string;
  b: string;
  parameter: Maths;
  critical: Maths;
  /** Introduces the parameter, if it is a new one. */
  scaling: Inline[];
}

function theoremOf(
  proof: CentreManifold,
  hypotheses: Inline[],
  { set, a, b, parameter, critical, scaling }: Notation,
): Block {
  const { direction, w, v, anchor, linearisation } = proof;
  const sign = (name: string, relation: '<' | '>') => set.of(operation(relation, symbol(name), ZERO));
  const forward = phrase`forward: for ${set.R0} just above 1 there is a locally asymptotically stable endemic equilibrium near ${DISEASE_FREE}`;
  const backward = phrase`backward: for ${set.R0} just below 1 there is an unstable endemic equilibrium near the stable ${DISEASE_FREE}`;
  const opening = prose`${hypotheses}${set.scope()}${scaling} Define`;
  const bound = typeof direction === 'object' ? direction : undefined;
  const limit = bound && set.marked(printText(bound.args[0]), 'c');
  const [isBackward, isForward] =
    bound && limit
      ? (bound.kind === '>' ? (['>', '<'] as const) : (['<', '>'] as const)).map((kind) =>
          set.of(operation(kind, bound.args[0], limit)),
        )
      : [sign(a, '>'), sign(a, '<')];
  const threshold = maths(`${parameter.latex} = ${critical.latex}`, `${parameter.text} = ${critical.text}`);
  const isInComponents = bound && [...w, ...v].some(({ name }) => symbolsOf([bound]).has(name));
  const deferred = isInComponents
    ? phrase` The bound is taken at ${threshold}, with the null vectors given in the proof.`
    : direction
      ? ''
      : [' The coefficient ', set.name(a), ' is given in the proof.'];
  const conclusion =
    typeof direction === 'string'
      ? prose`Then ${set.r0Is('=')} at ${threshold}, and the bifurcation there is ${direction === 'forward' ? forward : backward}.`
      : prose`Then ${set.r0Is('=')} at ${threshold}. If ${isForward}, the bifurcation there is ${forward}. If ${isBackward}, it is ${backward}.${deferred}`;
  const inStatement = [proof.criticalValue, ...(bound ? [bound] : [])];
  const components = [...w, ...v].filter(({ value }) => !isZero(value));
  const place = linearisation.states.indexOf(anchor);
  const isAnchor = (each: unknown) => each === w[place] || each === v[place];
  const rows = components.filter((each) => !isAnchor(each)).map(({ name, value }) => [name, value] as const);
  const [right, left] = [w, v].map((x) => set.name(x[place].name.slice(0, -anchor.length - 1)));
  const partial = (by: string) => `\\frac{\\partial^2 f_k}{\\partial x_i\\,\\partial ${by}}`;
  const definitions = [
    maths(
      `${set.nameOf(a)} = \\sum ${left.latex}_k ${right.latex}_i ${right.latex}_j ${partial('x_j')}`,
      `${a} = Σ ${left.text}_k ${right.text}_i ${right.text}_j ∂²f_k/∂x_i∂x_j`,
    ),
    maths(
      `${set.nameOf(b)} = \\sum ${left.latex}_k ${right.latex}_i ${partial(parameter.latex)}`,
      `${b} = Σ ${left.text}_k ${right.text}_i ∂²f_k/∂x_i∂${parameter.text}`,
    ),
  ];
  const once = (forms: CentreManifold['a']) => [...new Map(forms.map((each) => [printText(each), each])).values()];
  const isEvident = proof.a.length > 1 && !postOrder(proof.a.slice(-1), isNamed).some(({ kind }) => kind === '-');
  const signOfA: Inline[] =
    typeof direction === 'string'
      ? [
          isEvident ? ' and ' : ' and, with everything put in and multiplied out, ',
          sign(a, direction === 'forward' ? '<' : '>'),
        ]
      : bound
        ? [', and ', sign(a, '>'), ' exactly when ', isBackward, ', while ', sign(a, '<'), ' exactly when ', isForward]
        : [];
  const others =
    linearisation.infected.length > 1
      ? phrase`Without the row and column of ${set.name(anchor)}, the block of the infected is minus a nonsingular M-matrix. So `
      : ['Then '];
  return {
    kind: 'theorem',
    id: 'bifurcation-direction',
    title: 'Direction of the bifurcation',
    statement: [
      opening,
      ...equationsOf('critical-value', [
        set.row(critical, proof.criticalValue),
        ...(bound && limit ? [set.row(set.of(limit), bound.args[1])] : []),
      ]),
      ...set.where('bifurcation-subterms', inStatement),
      conclusion,
    ],
    proof: [
      prose`Put ${threshold}. ${others}0 is a simple eigenvalue of the Jacobian
        at ${DISEASE_FREE}, and the others have negative real parts, as in ${{ ref: 'local-stability', text: 'the theorem on local stability' }}. Its right and
        left null vectors ${right} and ${left} have ${inlineList([w, v].map((x) => set.equality(symbol(x[place].name), x[place].value)))}${rows.length > 0 ? ', and their other nonzero components are' : '.'}`,
      ...set.define('null-vectors', rows),
      prose`For the rates ${maths('f_k')} and the compartments ${maths('x_i')}, the coefficients ${inlineList(definitions)} at ${DISEASE_FREE} are`,
      ...equationsOf('centre-manifold', [
        set.row(set.name(a), ...once(proof.a)),
        set.row(set.name(b), ...once(proof.b)),
      ]),
      ...set.where(
        'centre-manifold-subterms',
        [...components.map(({ value }) => value), ...proof.a, ...proof.b],
        inStatement,
      ),
      prose`So ${sign(b, '>')}${signOfA}. The claim follows from Theorem 4.1 of ${SOURCE}: ${right} is not negative where ${DISEASE_FREE} is 0, and
        scaling to ${maths(`${left.latex} \\cdot ${right.latex} = 1`, `${left.text}·${right.text} = 1`)} changes no sign.`,
    ],
  };
}

function atPresentValues(present: NumericCoefficients, notation: Notation, proof?: CentreManifold): Paragraph {
  const { set, a, b, critical, scaling } = notation;
  const numbers = inlineList([
    valued(critical, present.criticalValue),
    valued(set.name(a), present.a),
    valued(set.name(b), present.b),
  ]);
  const verdict = present.direction
    ? phrase`so the bifurcation is ${present.direction}`
    : phrase`and as ${set.name(a)} is 0 but for rounding, the direction is open`;
  if (!proof) {
    return prose`The coefficients of ${SOURCE} are given as numbers only.${scaling} With null vectors whose component
      in ${set.name(present.anchor)} is 1, the given values give ${numbers}, ${verdict}.`;
  }
  if (typeof proof.direction !== 'object')
    return prose`At the given values ${numbers}${proof.direction ? '' : [', ', ...verdict]}.`;
  const [name, bound] = proof.direction.args;
  const [value, limit] = [name, bound].map((each) => evaluate(each, atCriticalValue(proof, set.scenario)));
  const side = value > limit ? 'above' : value < limit ? 'below' : 'at';
  return prose`At the given values ${numbers}. ${valued(set.of(name), value)} is ${side} its critical value ${formatNumber(limit)}, ${verdict}.`;
}
