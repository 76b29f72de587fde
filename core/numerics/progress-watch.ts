import type { IntegrationOptions, OdeSystem } from './ode';

const DEFAULT_MAX_STEPS = 2_000_000;
/** Progress is judged over this many attempts: far more than it takes to cross one jump. */
const WINDOW = 500;
/** Progress has stalled when, at the pace of the last window, the rest would take this many attempts. */
const STALLED_ATTEMPTS = 20_000;
/** A jump is looked for this many steps ahead. */
const PROBE_STEPS = 8;
/** Halvings of the probe: a smooth change shrinks a thousandfold, a jump not at all. */
const PROBE_HALVINGS = 10;
/** Smaller changes of the derivative may be rounding. */
const SMALLEST_JUMP = 1e-9;

/** Notices an integration that is getting nowhere. */
export class ProgressWatch {
  maxSteps = DEFAULT_MAX_STEPS;
  private isContinuous = false;
  private end = 0;
  private windowStart = 0;

  reset({ start, end, maxSteps, isContinuous = false }: IntegrationOptions): void {
    this.maxSteps = maxSteps ?? DEFAULT_MAX_STEPS;
    this.isContinuous = isContinuous;
    this.end = end;
    this.windowStart = start;
  }

  /** To be called after every attempt. */
  hasStalled(t: number, attempts: number): boolean {
    if (attempts % WINDOW !== 0 || this.isContinuous) return false;
    const attemptsNeeded = (WINDOW * (this.end - t)) / (t - this.windowStart);
    this.windowStart = t;
    return attemptsNeeded > STALLED_ATTEMPTS;
  }
}

/** Whether a component's derivative jumps within a few steps of `x`, with the time held still. */
export function isAtJump(system: OdeSystem, t: number, x: Float64Array, h: number, component: number): boolean {
  const slope = new Float64Array(system.size);
  const slopeAhead = new Float64Array(system.size);
  system.derivative(t, x, slope);
  const probe = (distance: number) => {
    const ahead = x.map((value, i) => value + distance * slope[i]);
    system.derivative(t, ahead, slopeAhead);
    return slopeAhead[component];
  };
  let [near, far] = [0, PROBE_STEPS * h];
  const change = () => Math.abs(probe(far) - probe(near));
  const whole = change();
  for (let halving = 0; halving < PROBE_HALVINGS; halving++) {
    const middle = (near + far) / 2;
    if (Math.abs(probe(middle) - probe(near)) > change() / 2) far = middle;
    else near = middle;
  }
  return whole > SMALLEST_JUMP * Math.abs(slope[component]) && change() > whole / 2;
}
