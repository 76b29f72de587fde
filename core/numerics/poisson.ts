/** Poisson variates, exact for every mean, at a cost that does not grow with it. */
import gammaln from '@stdlib/math-base-special-gammaln';
import type { RandomStream } from './random-stream';

/** Hörmann's constants hold from this mean on. */
const LEAST_MEAN_FOR_REJECTION = 10;
/** From here on, two terms of Stirling's series give log k! to 1e-12. */
const LEAST_FOR_STIRLING = 64;
const LOG_FACTORIALS = Float64Array.from({ length: LEAST_FOR_STIRLING }, (_, k) => gammaln(k + 1));

/** The mean must be finite. One that is not positive gives 0. */
export function poisson(mean: number, random: RandomStream): number {
  if (mean >= LEAST_MEAN_FOR_REJECTION) return byRejection(mean, random);
  return mean > 0 ? byInversion(mean, random.uniform()) : 0;
}

function byInversion(mean: number, level: number): number {
  // exp(−mean) > 1 − mean, which spares most rare reactions the exponential.
  if (level <= 1 - mean) return 0;
  let k = 0;
  for (let mass = Math.exp(-mean), rest = level; rest > mass && mass > 0; mass *= mean / ++k) rest -= mass;
  return k;
}

/** Algorithm PTRS of Hörmann (1993), The transformed rejection method for generating Poisson random variables. */
function byRejection(mean: number, random: RandomStream): number {
  const b = 0.931 + 2.53 * Math.sqrt(mean);
  const a = -0.059 + 0.02483 * b;
  const squeeze = 0.9277 - 3.6224 / (b - 2);
  for (;;) {
    const u = random.uniform() - 0.5;
    const v = random.uniform();
    const margin = 0.5 - Math.abs(u);
    const k = Math.floor(((2 * a) / margin + b) * u + mean + 0.43);
    if (margin >= 0.07 && v <= squeeze) return k;
    if (k < 0 || (margin < 0.013 && v > margin)) continue;
    const hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b);
    if (Math.log(v * hat) <= logMass(k, mean)) return k;
  }
}

/** log P(X = k). For large k it is arranged so that k log(mean) and log k! need not cancel. */
function logMass(k: number, mean: number): number {
  if (k < LEAST_FOR_STIRLING) return k * Math.log(mean) - mean - LOG_FACTORIALS[k];
  const stirling = 0.5 * Math.log(2 * Math.PI * k) + (1 / 12 - 1 / (360 * k * k)) / k;
  return k * Math.log1p((mean - k) / k) + (k - mean) - stirling;
}
