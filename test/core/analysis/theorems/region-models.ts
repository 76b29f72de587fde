import { loadModel } from '../../../../core/model/load';

const VALUES = { Lambda: 2, Lv: 3, K: 30, N0: 30, r: 0.9, one: 1 };

/**
 * From equations such as "S: Lambda - mu*S". Compartments whose names start with E, I or B are infected, and "N = S + I" is a
 * definition. `proved` has a letter for each theorem that must be proved: Positive, Bounded, Globally stable.
 */
function entry(proved, lines, initial = {}) {
  const pairs = (sign) =>
    lines.split(';').filter((line) => line.trim().split(' ')[sign === ':' ? 0 : 1].endsWith(sign));
  const [equations, definitions] = [':', '='].map((sign) =>
    Object.fromEntries(
      pairs(sign).map((line) => [line.slice(0, line.indexOf(sign)).trim(), line.slice(line.indexOf(sign) + 1)]),
    ),
  );
  const names = [...new Set(lines.match(/\b[A-Za-z]\w*\b(?!\()/g))].filter(
    (name) => !(name in equations || name in definitions) && name !== 't',
  );
  const parameters = Object.fromEntries(
    names.map((name, k) => [name, VALUES[name] ?? (name.startsWith('mu') ? 0.05 + 0.003 * k : 0.11 + 0.023 * k)]),
  );
  const compartments = Object.fromEntries(
    Object.keys(equations).map((name) => [
      name,
      { initial: initial[name] ?? (/^[ST]/.test(name) ? 10 : 0.25), infected: /^[EIB]/.test(name) },
    ]),
  );
  return {
    proved,
    model: loadModel(JSON.stringify({ time: { end: 100 }, parameters, compartments, definitions, equations })),
  };
}

const sir = (incidence, more = '') =>
  `S: Lambda - ${incidence} - mu*S; I: ${incidence} - (g + d + mu)*I; R: g*I - mu*R${more}`;
const hostVector = (deaths) =>
  `N = S + I + R; S: Lambda - a*S*Iv/N - mu*S; I: a*S*Iv/N - (g + mu${deaths})*I; R: g*I - mu*R;
   Sv: Lv - c*Sv*I/N - muv*Sv; Iv: c*Sv*I/N - muv*Iv`;

export const MODELS = {
  'mass action': entry('PBG', sir('beta*S*I')),
  'standard incidence': entry('PBG', sir('beta*S*I/N', '; N = S + I + R')),
  'saturated in I': entry('PBG', sir('beta*S*I/(1 + a*I)')),
  'saturated in S and I': entry('PBG', sir('beta*S*I/(1 + a*I + b*S)')),
  media: entry('PBG', sir('beta*exp(-m*I)*S*I')),
  'Poisson contacts': entry('PBG', sir('beta*S*(1 - exp(-m*I))')),
  'cumulative cases': entry('PBG', sir('beta*S*I', '; C: beta*S*I; D: d*I')),
  SEIRS: entry(
    'PBG',
    'S: Lambda - beta*S*I - mu*S + w*R; E: beta*S*I - (k + mu)*E; I: k*E - (g + d + mu)*I; R: g*I - (w + mu)*R',
  ),
  'births that equal deaths': entry(
    'PBG',
    'N = S + I + R; S: mu*N - beta*S*I/N - mu*S; I: beta*S*I/N - (g + mu)*I; R: g*I - mu*R',
  ),
  'closed SIRS': entry('PBG', 'S: w*R - beta*S*I; I: beta*S*I - g*I; R: g*I - w*R'),
  'vaccination at birth': entry(
    'PBG',
    'S: (1 - p)*Lambda - beta*S*I - mu*S; I: beta*S*I - (g + mu)*I; R: p*Lambda + g*I - mu*R',
  ),
  'waning vaccine': entry(
    'PBG',
    'S: Lambda - beta*S*I - (v + mu)*S + w*R; I: beta*S*I - (g + d + mu)*I; R: v*S + g*I - (w + mu)*R',
  ),
  'leaky vaccine, lasting recovery': entry(
    'PBG',
    'S: Lambda - beta*S*I - (v + mu)*S + w*V; V: v*S - e*beta*V*I - (w + mu)*V; I: beta*(S + e*V)*I - (g + mu)*I; R: g*I - mu*R',
  ),
  'vaccine, standard incidence': entry(
    'PBG',
    'N = S + I + R; S: Lambda - beta*S*I/N - (v + mu)*S; I: beta*S*I/N - (g + mu)*I; R: v*S + g*I - mu*R',
  ),
  'Ross-Macdonald': entry('PBG', 'Ih: a*b*m*Iv*(1 - Ih) - g*Ih; Iv: a*c*Ih*(1 - Iv) - mu*Iv'),
  'hosts and vectors': entry('PBG', hostVector('')),
  cholera: entry('PBG', `${sir('(beta*I + b*B/(K + B))*S')}; B: xi*I - delta*B`),
  'staged progression': entry(
    'PBG',
    'N = S + I1 + I2 + I3; L = (b1*I1 + b2*I2 + b3*I3)/N; S: Lambda - L*S - mu*S; I1: L*S - (k1 + mu)*I1; I2: k1*I1 + a*I3 - (k2 + mu)*I2; I3: k2*I2 - (a + d + mu)*I3',
  ),
  'own death rates': entry('PBG', 'S: Lambda - beta*S*I - mu1*S; I: beta*S*I - (g + mu2)*I; R: g*I - mu3*R'),
  'two strains': entry(
    'PBG',
    'S: Lambda - b1*S*I1 - b2*S*I2 - mu*S; I1: b1*S*I1 - (g1 + mu)*I1; I2: b2*S*I2 - (g2 + mu)*I2',
  ),
  'two groups': entry(
    'PBG',
    'S1: Lambda - S1*(b11*I1 + b12*I2) - mu*S1 + g*I1; I1: S1*(b11*I1 + b12*I2) - (g + mu)*I1; S2: Lv - S2*(b21*I1 + b22*I2) - mu*S2 + g*I2; I2: S2*(b21*I1 + b22*I2) - (g + mu)*I2',
  ),
  'three groups': entry(
    'PBG',
    [1, 2, 3]
      .map((i) => {
        const incidence = `S${i}*(b${i}1*I1 + b${i}2*I2 + b${i}3*I3)`;
        return `S${i}: Lambda - ${incidence} - mu*S${i}; I${i}: ${incidence} - (g${i} + mu)*I${i}`;
      })
      .join(';'),
  ),
  'dose response': entry('PBG', `${sir('b*(1 - (1 + B/K)^(-n))*S')}; B: xi*I - delta*B`),
  'within a host': entry('PBG', 'T: Lambda - beta*T*B - mu*T; I: beta*T*B - delta*I; B: n*delta*I - c*B'),
  'virus that is used up': entry('PB', 'T: Lambda - beta*T*B - mu*T; I: beta*T*B - delta*I; B: p*I - c*B - beta*T*B'),
  'immune response': entry('PBG', 'T: Lambda - beta*T*I - mu*T; I: beta*T*I - delta*I - p*I*Z; Z: c*I*Z - b*Z'),
  'implied susceptibles': entry('PBG', 'I: beta*I*(1 - I - R) - (g + mu)*I; R: g*I - (w + mu)*R'),
  'implied recovered': entry('PBG', 'S: w*(N0 - S - I) - beta*S*I; I: beta*S*I - g*I'),
  'implied susceptibles, latency': entry('PBG', 'E: beta*I*(N0 - E - I) - k*E; I: k*E - g*I'),
  'fractions with deaths': entry(
    'PB',
    'S: b - b*S - beta*S*I + d*S*I; I: beta*S*I - (b + g + d)*I + d*I^2; R: g*I - b*R + d*R*I',
    { S: 0.5 },
  ),

  'closed SIR': entry('PB', 'S: -beta*S*I; I: beta*S*I - g*I; R: g*I'),
  'closed, with deaths': entry('PB', 'S: w*R - beta*S*I; I: beta*S*I - (g + d)*I; R: g*I - w*R'),
  reinfection: entry(
    'PB',
    'S: Lambda - beta*S*I - mu*S; E: beta*S*I - p*beta*E*I - (k + mu)*E; I: p*beta*E*I + k*E - (g + mu)*I',
  ),
  'reinfection of the recovered': entry(
    'PB',
    'S: Lambda - beta*S*I - mu*S; I: beta*(S + s*R)*I - (g + mu)*I; R: g*I - s*beta*R*I - mu*R',
  ),
  'leaky vaccine, no immunity': entry(
    'PB',
    'S: Lambda - beta*S*I - (v + mu)*S + w*V + g*I; V: v*S - (1 - e)*beta*V*I - (w + mu)*V; I: beta*(S + (1 - e)*V)*I - (g + mu)*I',
  ),
  'saturated treatment': entry(
    'PB',
    'S: Lambda - beta*S*I - mu*S; I: beta*S*I - mu*I - a*I/(1 + b*I); R: a*I/(1 + b*I) - mu*R',
  ),
  'capped treatment': entry(
    'PB',
    'S: Lambda - beta*S*I - mu*S; I: beta*S*I - mu*I - min(a*I, c); R: min(a*I, c) - mu*R',
  ),
  'hosts and vectors, with deaths': entry('PB', hostVector(' + d')),
  'vaccine, standard incidence, deaths': entry(
    'PB',
    'N = S + I + R; S: Lambda - beta*S*I/N - (v + mu)*S; I: beta*S*I/N - (g + d + mu)*I; R: v*S + g*I - mu*R',
  ),
  'convex incidence': entry('PB', sir('beta*S*I*(1 + a*I)')),
  'imported cases': entry('PB', 'S: Lambda - beta*S*I - mu*S; I: a + beta*S*I - (g + mu)*I'),
  'imported force': entry('PB', sir('beta*S*(I + a)')),
  seasons: entry(
    'PB',
    'S: Lambda*(1 + a*cos(t)) - beta*(1 + e*sin(t))*S*I - mu*S; I: beta*(1 + e*sin(t))*S*I - (g + mu)*I',
  ),
  lockdown: entry('PB', sir('if(I > c, b1, b2)*S*I')),
  'power incidence': entry('PB', sir('beta*S*I^p')),
  'logistic births': entry('PB', 'N = S + I; S: r*N*(1 - N/K) - beta*S*I - mu*S; I: beta*S*I - (d + mu)*I'),
  'logistic susceptibles': entry('PB', 'S: r*S*(1 - S/K) - beta*S*I; I: beta*S*I - (g + mu)*I; R: g*I - mu*R'),
  'saturating births': entry('PB', 'N = S + I; S: r*N/(1 + a*N) - beta*S*I - mu*S; I: beta*S*I - (d + mu)*I'),
  awareness: entry('PB', `${sir('beta*S*I/(1 + M)')}; M: m + r*M*(1 - M/K) + c*I*M`),
  'two volumes': entry('PB', 'X: Lambda + f*(Y - X)/v1 - mu*X; Y: f*(X - Y)/v2 - mu*Y'),
  larvae: entry(
    'PB',
    'A: r*(Sv + Iv)*(1 - A/K) - (m + mu)*A; Sv: m*A - c*Sv*Ih - muv*Sv; Iv: c*Sv*Ih - muv*Iv; Ih: a*Iv*(1 - Ih) - g*Ih',
  ),

  'exponential growth': entry('P', 'S: b*(S + I) - beta*S*I - mu*S; I: beta*S*I - mu*I'),
  'no deaths of the recovered': entry('P', 'N = S + I + R; S: Lambda - beta*S*I/N - mu*S; I: beta*S*I/N - g*I; R: g*I'),
  'pathogen that multiplies': entry('P', `${sir('b*B*S')}; B: xi*I + a*B - delta*B`),
  'fixed doses': entry('', 'S: Lambda - beta*S*I - mu*S - v; I: beta*S*I - (g + mu)*I; R: v + g*I - mu*R'),
  'fixed treatment': entry('', 'S: Lambda - beta*S*I - mu*S; I: beta*S*I - mu*I - if(I > 0, a, 0)'),
  'incidence without S': entry('', 'S: Lambda - beta*I - mu*S; I: beta*I - (g + mu)*I'),
  'hidden fixed doses': entry('', 'S: Lambda - beta*S*I - S*(v/S); I: beta*S*I - g*I'),
  'logistic births, with immigrants': entry('', 'N = S + I; S: r*N*(1 - N/K) - beta*S*I; I: a + beta*S*I - mu*I'),
};
