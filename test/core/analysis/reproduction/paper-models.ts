import { modelOf } from './models';

const larger = (a, d, cross) => (a + d + Math.sqrt((a - d) ** 2 + 4 * cross)) / 2;
const controls = (...names) => ({ controls: Object.fromEntries(names.map((name) => [name, { cost: `${name}^2` }])) });

/** Models in the manner of optimal-control papers. Each `r0` is derived by hand, as a function of the parameters. */
export const PAPERS = {
  cholera: {
    model: modelOf(
      {
        Lambda: 15,
        mu: 5e-5,
        beta_e: 0.02,
        beta_h: 1e-7,
        kappa: 1e6,
        gamma: 0.2,
        d: 0.015,
        xi: 10,
        delta: 0.33,
        omega: 0.001,
      },
      { S: 9000, 'I*': 100, R: 0, 'B*': 1000 },
      {
        S: 'Lambda - (1 - u1)*(beta_e*B/(kappa + B) + beta_h*I)*S - (mu + u2)*S + omega*R',
        I: '(1 - u1)*(beta_e*B/(kappa + B) + beta_h*I)*S - (gamma + mu + d)*I',
        R: 'gamma*I + u2*S - (mu + omega)*R',
        B: 'xi*I - (delta + u3)*B',
      },
      controls('u1', 'u2', 'u3'),
    ),
    r0: (p) => {
      const [S, k] = [p.Lambda / p.mu, p.gamma + p.mu + p.d];
      return larger((p.beta_h * S) / k, 0, (p.beta_e * S * p.xi) / (p.kappa * p.delta * k));
    },
  },
  malaria: {
    model: modelOf(
      {
        Lh: 100,
        Lv: 1000,
        mu_h: 4e-5,
        mu_v: 0.14,
        b: 0.5,
        p_h: 0.3,
        p_v: 0.09,
        a_h: 0.06,
        a_v: 0.055,
        r: 0.05,
        psi: 0.01,
        w: 0.001,
        tau: 0.5,
        c: 0.3,
      },
      { Sh: 800, 'Eh*': 20, 'Ih*': 5, Rh: 0, Sv: 9500, 'Ev*': 20, 'Iv*': 30 },
      {
        Sh: 'Lh + w*Rh - (1 - u1)*lh*Sh - mu_h*Sh',
        Eh: '(1 - u1)*lh*Sh - (a_h + mu_h)*Eh',
        Ih: 'a_h*Eh - (r + tau*u2)*Ih - (psi + mu_h)*Ih',
        Rh: '(r + tau*u2)*Ih - (w + mu_h)*Rh',
        Sv: 'Lv - (1 - u1)*lv*Sv - (mu_v + c*u3)*Sv',
        Ev: '(1 - u1)*lv*Sv - (a_v + mu_v + c*u3)*Ev',
        Iv: 'a_v*Ev - (mu_v + c*u3)*Iv',
      },
      { definitions: { Nh: 'Sh + Eh + Ih + Rh', lh: 'b*p_h*Iv/Nh', lv: 'b*p_v*Ih/Nh' }, ...controls('u1', 'u2', 'u3') },
    ),
    r0: (p) =>
      Math.sqrt(
        (p.b ** 2 * p.p_h * p.p_v * p.a_h * p.a_v * p.Lv * p.mu_h) /
          (p.Lh * p.mu_v ** 2 * (p.a_h + p.mu_h) * (p.r + p.psi + p.mu_h) * (p.a_v + p.mu_v)),
      ),
  },
  'dengue with an aquatic stage': {
    model: modelOf(
      {
        N: 480000,
        B: 0.8,
        b_mh: 0.375,
        b_hm: 0.375,
        mu_h: '1/(71*365)',
        eta_h: '1/3',
        mu_m: 0.1,
        phi: 6,
        mu_A: 0.25,
        eta_A: 0.08,
        k: 3,
      },
      { Sh: 'N - 10', 'Ih*': 10, Rh: 0, A: 'k*N', Sm: '3*N', 'Im*': 0 },
      {
        Sh: 'mu_h*N - (B*b_mh*Im/N + mu_h)*Sh',
        Ih: 'B*b_mh*Im/N*Sh - (eta_h + mu_h)*Ih',
        Rh: 'eta_h*Ih - mu_h*Rh',
        A: 'phi*(1 - A/(k*N))*(Sm + Im) - (eta_A + mu_A)*A',
        Sm: 'eta_A*A - (B*b_hm*Ih/N + mu_m + c)*Sm',
        Im: 'B*b_hm*Ih/N*Sm - (mu_m + c)*Im',
      },
      controls('c'),
    ),
    r0: (p) => {
      const perHead = (p.k * (p.phi * p.eta_A - p.mu_m * (p.eta_A + p.mu_A))) / (p.phi * p.mu_m);
      return Math.sqrt((p.B ** 2 * p.b_mh * p.b_hm * perHead) / ((p.eta_h + p.mu_h) * p.mu_m));
    },
  },
  'HIV and TB': {
    model: modelOf(
      {
        Lambda: 430,
        mu: 0.014,
        b1: 0.6,
        b2: 0.1,
        k1: 0.5,
        t1: 2,
        t2: 1,
        dT: 0.125,
        rho: 0.1,
        dA: 0.3,
        eta: 1.05,
        psi: 1.07,
        delta: 1.03,
        t3: 2,
        alpha: 0.33,
      },
      { S: 2e4, 'L*': 900, 'I*': 200, R: 100, 'H*': 100, 'A*': 20, 'C*': 10 },
      {
        S: 'Lambda - (lT + lH + mu)*S',
        L: 'lT*S + 0.9*lT*R - (k1 + t1 + mu)*L',
        I: 'k1*L - (t2 + dT + mu + delta*lH)*I',
        R: 't1*L + t2*I - (0.9*lT + lH + mu)*R',
        H: 'lH*(S + R) - (rho + psi*lT + mu)*H + alpha*A + t3*C',
        A: 'rho*H - (alpha + mu + dA)*A',
        C: 'delta*lH*I + psi*lT*H - (t3 + mu + dT)*C',
      },
      { definitions: { N: 'S + L + I + R + H + A + C', lT: 'b1*(I + C)/N', lH: 'b2*(H + C + eta*A)/N' } },
    ),
    r0: (p) => {
      const kA = p.alpha + p.mu + p.dA;
      return Math.max(
        (p.b1 * p.k1) / ((p.k1 + p.t1 + p.mu) * (p.t2 + p.dT + p.mu)),
        (p.b2 * (kA + p.eta * p.rho)) / ((p.rho + p.mu) * kA - p.alpha * p.rho),
      );
    },
  },
  'COVID with quarantine': {
    model: modelOf(
      {
        Pi: 1000,
        mu: 4e-5,
        beta: 0.7,
        eA: 0.5,
        eH: 0.1,
        eQ: 0,
        sigma: 0.2,
        q: 0.1,
        p: 0.6,
        sQ: 0.15,
        gA: 0.14,
        gI: 0.1,
        gH: 0.08,
        h: 0.2,
        d: 0.01,
      },
      { S: 1e6, 'E*': 100, 'Q*': 0, 'A*': 20, 'I*': 30, 'H*': 0, R: 0, D: 0 },
      {
        S: 'Pi - force*S - mu*S',
        E: 'force*S - (sigma + q + u2 + mu)*E',
        Q: '(q + u2)*E - (sQ + mu)*Q',
        A: '(1 - p)*sigma*E - (gA + mu)*A',
        I: 'p*sigma*E - (gI + h + d + mu)*I',
        H: 'sQ*Q + h*I - (gH + d + mu)*H',
        R: 'gA*A + gI*I + gH*H - mu*R',
        D: 'd*(I + H)',
      },
      {
        definitions: { N: 'S + E + Q + A + I + H + R', force: '(1 - u1)*beta*(I + eA*A + eH*H + eQ*Q)/N' },
        ...controls('u1', 'u2'),
      },
    ),
    r0: (p) => {
      const E = 1 / (p.sigma + p.q + p.mu);
      const [Q, A] = [(p.q * E) / (p.sQ + p.mu), ((1 - p.p) * p.sigma * E) / (p.gA + p.mu)];
      const I = (p.p * p.sigma * E) / (p.gI + p.h + p.d + p.mu);
      return p.beta * (I + p.eA * A + p.eQ * Q + (p.eH * (p.sQ * Q + p.h * I)) / (p.gH + p.d + p.mu));
    },
  },
  'hepatitis B': {
    model: modelOf(
      {
        mu: 0.0121,
        mu0: 0.00693,
        mu1: 0.002,
        omega: 0.3,
        nu: 0.11,
        psi: 0.1,
        beta: 1.2,
        eps: 0.16,
        sigma: 6,
        g1: 4,
        g2: 0.025,
        g3: 0.05,
        q: 0.1,
      },
      { S: 0.5, 'L*': 0.01, 'I*': 0.01, 'C*': 0.07, R: 0.2, V: 0.2 },
      {
        S: 'mu*omega*(1 - nu*C) + psi*V - (mu0 + beta*I + eps*beta*C + g3)*S',
        L: '(beta*I + eps*beta*C)*S - (mu0 + sigma)*L',
        I: 'sigma*L - (mu0 + g1)*I',
        C: 'mu*omega*nu*C + q*g1*I - (mu0 + mu1 + g2)*C',
        R: 'g2*C + (1 - q)*g1*I - mu0*R',
        V: 'mu*(1 - omega) + g3*S - (mu0 + psi)*V',
      },
    ),
    r0: (p) => {
      const S = (p.mu * (p.psi + p.mu0 * p.omega)) / (p.mu0 * (p.mu0 + p.g3 + p.psi));
      const [I, kC] = [p.sigma / ((p.mu0 + p.sigma) * (p.mu0 + p.g1)), p.mu0 + p.mu1 + p.g2];
      const [C, born] = [(p.q * p.g1 * I) / kC, p.mu * p.omega * p.nu];
      return larger(p.beta * S * (I + p.eps * C), born / kC, (p.eps * p.beta * S * born * C) / kC);
    },
  },
  'two ages with a contact matrix': {
    model: modelOf(
      { b: 0.05, c11: 12, c12: 4, c21: 3, c22: 8, g1: 0.25, g2: 0.2, N1: 3000, N2: 7000 },
      { S1: 'N1 - 1', 'I1*': 1, R1: 0, S2: 'N2', 'I2*': 0, R2: 0 },
      [
        ['S1', 'I1', 'b*S1*(c11*I1/N1 + c12*I2/N2)'],
        ['S2', 'I2', 'b*S2*(c21*I1/N1 + c22*I2/N2)'],
        ['I1', 'R1', 'g1*I1'],
        ['I2', 'R2', 'g2*I2'],
      ],
    ),
    r0: (p) => p.b * larger(p.c11 / p.g1, p.c22 / p.g2, (p.c12 * p.c21) / (p.g1 * p.g2)),
  },
  'two doses that wane': {
    model: modelOf(
      { Lambda: 50, mu: 0.01, beta: 0.9, v1: 0.05, v2: 0.1, w: 0.02, e1: 0.5, e2: 0.9, gamma: 0.2, d: 0 },
      { S: 4000, V1: 0, V2: 0, 'I*': 10, R: 0 },
      {
        S: 'Lambda + w*V2 - beta*S*I/N - (v1 + mu)*S',
        V1: 'v1*S - (1 - e1)*beta*V1*I/N - (v2 + mu)*V1',
        V2: 'v2*V1 - (1 - e2)*beta*V2*I/N - (w + mu)*V2',
        I: 'beta*I*(S + (1 - e1)*V1 + (1 - e2)*V2)/N - (gamma + mu + d)*I',
        R: 'gamma*I - mu*R',
      },
      { definitions: { N: 'S + V1 + V2 + I + R' } },
    ),
    r0: (p) => {
      const V1 = p.v1 / (p.v2 + p.mu);
      const V2 = (p.v2 * V1) / (p.w + p.mu);
      return (p.beta * (1 + (1 - p.e1) * V1 + (1 - p.e2) * V2)) / ((1 + V1 + V2) * (p.gamma + p.mu + p.d));
    },
  },
  'HIV within a host': {
    model: modelOf(
      { s: 10, d: 0.02, r: 0.03, Tmax: 1500, k: 2.4e-5, delta: 0.24, n: 500, c: 2.4 },
      { T: 1000, 'Y*': 0, 'V*': 0.001 },
      {
        T: 's - d*T + r*T*(1 - (T + Y)/Tmax) - (1 - u1)*k*V*T',
        Y: '(1 - u1)*k*V*T - delta*Y',
        V: '(1 - u2)*n*delta*Y - c*V',
      },
      controls('u1', 'u2'),
    ),
    r0: (p) => {
      const T = (p.Tmax / (2 * p.r)) * (p.r - p.d + Math.sqrt((p.r - p.d) ** 2 + (4 * p.r * p.s) / p.Tmax));
      return Math.sqrt((p.k * T * p.n) / p.c);
    },
  },
  'Ebola with burials': {
    model: modelOf(
      {
        N: 2e5,
        bI: 0.16,
        bH: 0.06,
        bF: 0.49,
        alpha: '1/12',
        gh: 0.31,
        th: 0.2,
        gi: 0.067,
        gd: 0.075,
        d1: 0.5,
        gf: 0.5,
        gdh: 0.1,
        gih: 0.063,
        d2: 0.5,
      },
      { S: 'N - 3', 'E*': 0, 'I*': 3, 'H*': 0, 'F*': 0, R: 0 },
      {
        S: '-(bI*S*I + bH*S*H + bF*S*F)/N',
        E: '(bI*S*I + bH*S*H + bF*S*F)/N - alpha*E',
        I: 'alpha*E - (gh*th + gi*(1 - th)*(1 - d1) + gd*(1 - th)*d1)*I',
        H: 'gh*th*I - (gdh*d2 + gih*(1 - d2))*H',
        F: 'gd*(1 - th)*d1*I + gdh*d2*H - gf*F',
        R: 'gi*(1 - th)*(1 - d1)*I + gih*(1 - d2)*H + gf*F',
      },
    ),
    r0: (p) => {
      const I = 1 / (p.gh * p.th + (1 - p.th) * (p.gi * (1 - p.d1) + p.gd * p.d1));
      const H = (p.gh * p.th * I) / (p.gdh * p.d2 + p.gih * (1 - p.d2));
      return p.bI * I + p.bH * H + (p.bF * (p.gd * (1 - p.th) * p.d1 * I + p.gdh * p.d2 * H)) / p.gf;
    },
  },
  'West Nile virus in two kinds of bird': {
    model: modelOf(
      { a1: 0.3, a2: 0.1, M: 5000, B1: 100, B2: 400, g1: 0.2, g2: 0.1, m: 0.1 },
      { 'X1*': 0, 'X2*': 0, 'Y*': 1 },
      {
        X1: 'a1*Y*(B1 - X1)/B1 - g1*X1',
        X2: 'a2*Y*(B2 - X2)/B2 - g2*X2',
        Y: '(a1*X1/B1 + a2*X2/B2)*(M - Y) - m*Y',
      },
    ),
    r0: (p) => Math.sqrt((p.M / p.m) * (p.a1 ** 2 / (p.B1 * p.g1) + p.a2 ** 2 / (p.B2 * p.g2))),
  },
  'Zika, which also passes between people': {
    model: modelOf(
      { L: 10, mu: 0.001, bv: 0.2, bs: 0.05, bh: 0.3, g: 0.14, Lv: 3000, m: 0.1 },
      { S: 9000, 'I*': 1, R: 0, U: 2e4, 'W*': 0 },
      {
        S: 'L - S*(bv*W + bs*I)/N - mu*S',
        I: 'S*(bv*W + bs*I)/N - (g + mu)*I',
        R: 'g*I - mu*R',
        U: 'Lv - bh*U*I/N - m*U',
        W: 'bh*U*I/N - m*W',
      },
      { definitions: { N: 'S + I + R' } },
    ),
    r0: (p) => larger(p.bs / (p.g + p.mu), 0, (p.bv * p.bh * p.Lv * p.mu) / (p.m ** 2 * p.L * (p.g + p.mu))),
  },
  'shares that are parameters of their own': {
    model: modelOf(
      { beta: 0.5, sigma: 0.2, pA: 0.4, pI: 0.6, gamma: 0.1, eta: 0.5 },
      { S: 0.99, 'E*': 0.01, 'A*': 0, 'I*': 0, R: 0 },
      {
        S: '-beta*S*(I + eta*A)',
        E: 'beta*S*(I + eta*A) - sigma*E',
        A: 'pA*sigma*E - gamma*A',
        I: 'pI*sigma*E - gamma*I',
        R: 'gamma*(A + I)',
      },
    ),
    r0: (p) => (p.beta * (p.pI + p.eta * p.pA)) / p.gamma,
  },
  'a loss and its gain under different names': {
    model: modelOf(
      { L: 2, mu: 0.02, beta: 0.005, k: 0.27, sigma: 0.25, gamma: 0.2 },
      { S: 100, 'E*': 0, 'I*': 1, R: 0 },
      { S: 'L - beta*S*I - mu*S', E: 'beta*S*I - k*E', I: 'sigma*E - (gamma + mu)*I', R: 'gamma*I - mu*R' },
    ),
    r0: (p) => (p.beta * p.L * p.sigma) / (p.mu * p.k * (p.gamma + p.mu)),
  },
  'a latent period beside its rate': {
    model: modelOf(
      { beta: 0.5, D: 4, sigma: 0.25, gamma: 0.2 },
      { S: 0.99, 'E*': 0, 'I*': 0.01, R: 0 },
      { S: '-beta*S*I', E: 'beta*S*I - E/D', I: 'sigma*E - gamma*I', R: 'gamma*I' },
    ),
    r0: (p) => (p.beta * p.sigma * p.D) / p.gamma,
  },
};
