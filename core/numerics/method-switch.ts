/**
 * Chooses between the explicit and the stiff method by which covers more time for its cost, after Petzold (1983).
 * The evidence is a step's reach: its size times the system's fastest rate.
 */
import { DormandPrince } from './dormand-prince';
import type { OdeSystem, Stepper } from './ode';
import { Rodas } from './rodas';

/** An explicit step that accuracy limits has a reach well below this; one that stability limits, up to 3.3. */
const STIFF_REACH = 0.9;
/** Steps of evidence needed to change method. It doubles after every stiff spell that did not pay. */
const PATIENCE = 12;
/** The explicit method's reach is looked at once in this many steps until it raises a suspicion. */
const CHECK_INTERVAL = 8;
/** The stiff method is not worth starting for less work than this many of its steps. */
const SHORTEST_SPELL = 20;

export class MethodSwitch {
  stepper: Stepper;
  private readonly explicit: Stepper;
  /** Made when first needed, as its matrices are large. */
  private stiff: Stepper | undefined;
  /** Roughly how many explicit steps cost as much as a stiff one, whose linear algebra is dense. */
  private readonly costRatio: number;
  private evidence = 0;
  private patience = PATIENCE;
  private stepsInSpell = 0;

  constructor(private readonly system: OdeSystem) {
    this.explicit = new DormandPrince(system);
    this.stepper = this.explicit;
    this.costRatio = 2 + system.size / 6;
  }

  get isStiff(): boolean {
    return this.stepper !== this.explicit;
  }

  reset(): void {
    this.patience = PATIENCE;
    this.use(this.explicit);
  }

  /** Takes note of an accepted step of size `h`, with `remaining` time to go. */
  observe(h: number, remaining: number): void {
    this.stepsInSpell++;
    if (this.isStiff) this.observeStiff(h);
    else if (this.evidence > 0 || this.stepsInSpell % CHECK_INTERVAL === 0) this.observeExplicit(h, remaining);
  }

  /** For a system too stiff for even the smallest explicit step. Returns false if the stiff method is in use already. */
  forceStiff(): boolean {
    if (this.isStiff) return false;
    this.use((this.stiff ??= new Rodas(this.system)));
    return true;
  }

  private observeExplicit(h: number, remaining: number): void {
    this.weigh(h * this.stepper.fastestRate() > STIFF_REACH);
    if (this.evidence >= this.patience && remaining > h * this.costRatio * SHORTEST_SPELL) this.forceStiff();
  }

  private observeStiff(h: number): void {
    this.weigh(h * this.stepper.fastestRate() < STIFF_REACH * this.costRatio);
    if (this.evidence < PATIENCE) return;
    this.patience = this.stepsInSpell <= 2 * PATIENCE ? 2 * this.patience : PATIENCE;
    this.use(this.explicit);
  }

  private weigh(favoursChange: boolean): void {
    this.evidence = Math.max(0, this.evidence + (favoursChange ? 1 : -1));
  }

  private use(stepper: Stepper): void {
    this.stepper = stepper;
    this.evidence = 0;
    this.stepsInSpell = 0;
  }
}
