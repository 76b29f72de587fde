/** The functions that come from the model, as the solver in a script calls them. */

export type Argument = 't' | 'state' | 'control' | 'adjoint' | 'multiplier' | 'past';

export interface Signature {
  name: string;
  summary: string;
  args: readonly Argument[];
}

const SIGNATURES = {
  initial_state: { summary: 'The state at the start.', args: ['t'] },
  model_equations: {
    summary: 'The rates of change of the state, and the integrand of J.',
    args: ['t', 'state', 'control'],
  },
  terminal_cost: { summary: 'The part of J that is paid at the end.', args: ['t', 'state'] },
  adjoint_equations: {
    summary: 'With H = running cost + sum of adjoint*rate: the rates -dH/dx of the adjoints, and the gradient dH/du.',
    args: ['t', 'state', 'control', 'adjoint'],
  },
  final_adjoints: { summary: 'The transversality conditions.', args: ['t', 'state'] },
  control_levels: { summary: 'The bounds of each control, and its value when it is not used.', args: ['t'] },
  episweep_controls: { summary: "Episweep's controls, which the solver starts from.", args: ['t'] },
  constraint_values: {
    summary: 'What each constraint limits. An integral is kept as a further state, and limited at the end.',
    args: ['t', 'state', 'control'],
  },
  constraint_bounds: { summary: 'The bounds of each constraint.', args: ['t'] },
  constraint_gradient: {
    summary: 'The derivatives of the sum of multiplier*constraint.',
    args: ['t', 'state', 'control', 'multiplier'],
  },
  event_conditions: {
    summary: "Whether each event's condition holds, and each comparison in them, as 1 or 0.",
    args: ['t', 'state'],
  },
  state_before: { summary: 'The history: the state before the start, given that at the start.', args: ['t', 'state'] },
} satisfies Record<string, Omit<Signature, 'name'>>;

export type RoutineName = keyof typeof SIGNATURES;

export const signatureOf = (name: RoutineName): Signature => ({ name, ...SIGNATURES[name] });
