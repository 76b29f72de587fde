/**
 * Switches between the explicit and the stiff method, to the one that covers more time for its cost (Petzold, 1983).
 * The test is h ρ, the step size times the spectral radius of the Jacobian.
 */
import { DormandPrince } from './dormand-prince';
import type { OdeSystem, Stepper } from './ode';
import { Rodas } from './rodas';

/** h ρ is well below this for an explicit step that accuracy limits, and up to 3.3 for one that stability limits. */
const STIFFNESS_THRESHOLD = 0.9;
/** The net number of steps that must favour a switch. It doubles after each stiff period that was too short to pay. */
const STEPS_TO_SWITCH = 12;
/** The explicit method is tested once in this many steps, and at every step once a test has suggested stiffness. */
const CHECK_INTERVAL = 8;
/** The stiff method is not worth starting for less work than this many of its steps. */
const MIN_STIFF_STEPS = 20;

export class MethodSwitch {
  stepper: Stepper;
  private readonly explicit: Stepper;
  /** Made when first needed, as its matrices are large. */
  private stiff: Stepper | undefined;
  /** Roughly how many explicit steps cost as much as a stiff one, whose linear algebra is dense. */
  private readonly costRatio: number;
  private votes = 0;
  private stepsToSwitch = STEPS_TO_SWITCH;
  private stepsSinceSwitch = 0;

  constructor(private readonly system: OdeSystem) {
    this.explicit = new DormandPrince(system);
    this.stepper = this.explicit;
    this.costRatio = 2 + system.size / 6;
  }

  get isStiff(): boolean {
    return this.stepper !== this.explicit;
  }

  reset(): void {
    this.stepsToSwitch = STEPS_TO_SWITCH;
    this.use(this.explicit);
  }

  /** Takes note of an accepted step of size `h`, with `remaining` time to go. */
  observe(h: number, remaining: number): void {
    this.stepsSinceSwitch++;
    if (this.isStiff) this.observeStiff(h);
    else if (this.votes > 0 || this.stepsSinceSwitch % CHECK_INTERVAL === 0) this.observeExplicit(h, remaining);
  }

  /** For a system too stiff for even the smallest explicit step. Returns false if the stiff method is in use already. */
  forceStiff(): boolean {
    if (this.isStiff) return false;
    this.use((this.stiff ??= new Rodas(this.system)));
    return true;
  }

  private observeExplicit(h: number, remaining: number): void {
    this.vote(h * this.stepper.spectralRadius() > STIFFNESS_THRESHOLD);
    // A large system waits for as many steps as a stiff one costs: a rise from 0 through many stages looks stiff at first.
    const isSure = this.votes >= Math.max(this.stepsToSwitch, this.costRatio);
    if (isSure && remaining > h * this.costRatio * MIN_STIFF_STEPS) this.forceStiff();
  }

  private observeStiff(h: number): void {
    this.vote(h * this.stepper.spectralRadius() < STIFFNESS_THRESHOLD * this.costRatio);
    if (this.votes < STEPS_TO_SWITCH) return;
    this.stepsToSwitch = this.stepsSinceSwitch <= 2 * STEPS_TO_SWITCH ? 2 * this.stepsToSwitch : STEPS_TO_SWITCH;
    this.use(this.explicit);
  }

  private vote(favoursChange: boolean): void {
    this.votes = Math.max(0, this.votes + (favoursChange ? 1 : -1));
  }

  private use(stepper: Stepper): void {
    this.stepper = stepper;
    this.votes = 0;
    this.stepsSinceSwitch = 0;
  }
}
