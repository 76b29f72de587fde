/** Seeded points in the open unit cube, one row of `dimension` numbers for each point. */
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';

/** Uniform on the open interval from 0 to 1, so that every quantile is finite. */
export type Random = () => number;

export function createRandom(seed: number): Random {
  const generator = mersenne(seed);
  return () => uniformFloat64(generator) || Number.EPSILON;
}

/** Each column has one point in each of `count` equal strata (McKay, Beckman and Conover, 1979). */
export function latinHypercube(count: number, dimension: number, random: Random): Float64Array {
  const points = new Float64Array(count * dimension);
  const strata = Uint32Array.from({ length: count }, (_, i) => i);
  for (let column = 0; column < dimension; column++) {
    for (let i = count - 1; i >= 0; i--) {
      const pick = Math.floor(random() * (i + 1));
      const stratum = strata[pick];
      strata[pick] = strata[i];
      strata[i] = stratum;
      points[i * dimension + column] = Math.min((stratum + random()) / count, 1 - Number.EPSILON);
    }
  }
  return points;
}

const BITS = 30;

/**
 * Sobol's sequence (Bratley and Fox, 1988) with a random digital shift. The free direction numbers are random too
 * (Jäckel, Monte Carlo Methods in Finance, 2002, section 8.3), so no table limits the dimension.
 */
export function sobolPoints(count: number, dimension: number, random: Random): Float64Array {
  const points = new Float64Array(count * dimension);
  let polynomial = 1;
  for (let column = 0; column < dimension; column++) {
    const directions = directionNumbers(polynomial, random);
    let bits = Math.floor(random() * 2 ** BITS);
    for (let i = 0; i < count; i++) {
      points[i * dimension + column] = (bits + 0.5) / 2 ** BITS;
      bits ^= directions[degreeOf(~i & (i + 1))];
    }
    do polynomial += 2;
    while (!isPrimitive(polynomial));
  }
  return points;
}

/** A polynomial over GF(2) is held as the bits of its coefficients. */
const degreeOf = (polynomial: number): number => 31 - Math.clz32(polynomial);

/** Whether the powers of x run through every non-zero remainder. */
function isPrimitive(polynomial: number): boolean {
  const top = 1 << degreeOf(polynomial);
  let [power, order] = [1, 0];
  do {
    power = (power << 1) & top ? (power << 1) ^ polynomial : power << 1;
    order++;
  } while (power !== 1);
  return order === top - 1;
}

function directionNumbers(polynomial: number, random: Random): number[] {
  const degree = degreeOf(polynomial);
  const directions: number[] = [];
  for (let k = 0; k < BITS; k++) {
    if (k < degree || degree === 0) {
      directions.push((2 * Math.floor(random() * 2 ** k) + 1) << (BITS - 1 - k));
      continue;
    }
    let next = directions[k - degree] >> degree;
    for (let back = 1; back <= degree; back++) if ((polynomial >> (degree - back)) & 1) next ^= directions[k - back];
    directions.push(next);
  }
  return directions;
}
