/** An SEIR model with three controls, in groups that all meet and that age into one another: four compartments each. */
export function ageGroups(count) {
  const groups = Array.from({ length: count }, (_, i) => i + 1);
  const each = (entries) => Object.fromEntries(groups.flatMap((i) => Object.entries(entries(i))));
  const total = (letter) => groups.map((i) => `${letter}${i}`).join(' + ');
  const turnover = (letter, i) => `${i > 1 ? ` + a*${letter}${i - 1}` : ''} - (mu + a)*${letter}${i}`;
  return {
    time: { end: 100 },
    parameters: {
      beta: 0.6,
      sigma: 0.25,
      gamma: 0.2,
      mu: 0.001,
      a: 0.003,
      ...each((i) => ({ [`b${i}`]: 0.5 + (i - 0.5) / count })),
    },
    compartments: each((i) => ({
      [`S${i}`]: 9900 / count,
      [`E${i}`]: { initial: 50 / count, infected: true },
      [`I${i}`]: { initial: 50 / count, infected: true },
      [`R${i}`]: 0,
    })),
    definitions: { infectious: total('I'), force: '(1 - u1)*beta*infectious/10000' },
    equations: each((i) => ({
      [`S${i}`]: `${10 / count} - b${i}*force*S${i} - 0.02*u2*S${i}${turnover('S', i)}`,
      [`E${i}`]: `b${i}*force*S${i} - sigma*E${i}${turnover('E', i)}`,
      [`I${i}`]: `sigma*E${i} - (gamma + 0.1*u3)*I${i}${turnover('I', i)}`,
      [`R${i}`]: `(gamma + 0.1*u3)*I${i} + 0.02*u2*S${i}${turnover('R', i)}`,
    })),
    controls: { u1: { cost: '400*u1^2' }, u2: { cost: '100*u2^2' }, u3: { cost: '100*u3^2' } },
    objective: { running: 'infectious' },
  };
}
