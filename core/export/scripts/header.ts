import type { Dialect } from './dialect';
import { commentLines } from './layout';
import type { Plan } from './plan';

const METHOD = `Each control is constant on each step of a grid. The state is integrated forward and the adjoints
backward by the classical Runge-Kutta method, which gives the exact gradient of J on that grid (Hager, 2000). A
quasi-Newton method follows it within the bounds, from three first guesses; unlike a plain forward-backward sweep it
also copes with cheap controls and with bang-bang ones. The steps are halved until J settles, and an adaptive solver
then checks J. The result is a local minimum. If it has not converged, the script ends with an error that says so.`;

/** The opening comment. The model's own text starts below line 2, where Python looks for an encoding. */
export function headerOf(
  { problem }: Plan,
  dialect: Dialect,
  provenance: readonly string[],
  renamed: readonly [string, string][],
): string[] {
  const { model, controls, constraints } = problem;
  const omitted = [
    model.fit && 'fit',
    model.claims.length > 0 && 'claims',
    constraints.length < model.constraints.length && 'constraints, since no control is optimised',
  ].filter(Boolean);
  const paragraphs = [
    [
      `${controls.length > 0 ? 'Solves an optimal control problem' : 'Runs a compartmental model'}. ${dialect.requirements}`,
    ],
    [model.name, model.description, model.source && `Source: ${model.source}`],
    [provenance.join(' ')],
    [controls.length > 0 && METHOD],
    [renamed.length > 0 && `Renamed here: ${renamed.map(([from, to]) => `${from} as ${to}`).join(', ')}.`],
    [omitted.length > 0 && `Not part of this script: the model's ${omitted.join(' and ')}.`],
  ];
  return paragraphs
    .map((parts) => parts.flatMap((part) => (part ? commentLines(part, dialect) : [])))
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? [dialect.commentMark, ...lines] : lines));
}
