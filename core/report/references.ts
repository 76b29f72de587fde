/** The works that reports cite: how a sentence names each, and its fields in BibTeX. */
import type { Citation } from './block';

type Work = { text: string; type: 'article' | 'book' | 'incollection' } & Record<string, string>;

const article = (
  text: string,
  author: string,
  title: string,
  journal: string,
  volume: string,
  pages: string,
  doi: string,
): Work => ({ text, type: 'article', author, title, journal, volume, pages, doi });
const book = (text: string, author: string, title: string, publisher: string, edition?: string): Work => ({
  text,
  type: 'book',
  author,
  title,
  publisher,
  ...(edition && { edition }),
});

// prettier-ignore
const REFERENCES = {
  bacaer2006: article('Bacaër and Guernaoui (2006)', 'Baca{\\"e}r, N. and Guernaoui, S.', 'The epidemic threshold of vector-borne diseases with seasonality', 'Journal of Mathematical Biology', '53', '421--436', '10.1007/s00285-006-0015-0'),
  castilloChavez2004: article('Castillo-Chavez and Song (2004)', 'Castillo-Chavez, C. and Song, B.', 'Dynamical models of tuberculosis and their applications', 'Mathematical Biosciences and Engineering', '1', '361--404', '10.3934/mbe.2004.1.361'),
  chitnis2008: article('Chitnis et al. (2008)', 'Chitnis, N. and Hyman, J. M. and Cushing, J. M.', 'Determining important parameters in the spread of malaria through the sensitivity analysis of a mathematical model', 'Bulletin of Mathematical Biology', '70', '1272--1296', '10.1007/s11538-008-9299-0'),
  dormand1980: article('Dormand and Prince (1980)', 'Dormand, J. R. and Prince, P. J.', 'A family of embedded {Runge-Kutta} formulae', 'Journal of Computational and Applied Mathematics', '6', '19--26', '10.1016/0771-050X(80)90013-3'),
  drummond2015: book('Drummond et al. (2015)', 'Drummond, M. F. and Sculpher, M. J. and Claxton, K. and Stoddart, G. L. and Torrance, G. W.', 'Methods for the Economic Evaluation of Health Care Programmes', 'Oxford University Press', 'Fourth'),
  fatmawati2020: article('Fatmawati et al. (2020)', 'Fatmawati and Purwati, U. D. and Riyudha, F. and Tasman, H.', 'Optimal control of a discrete age-structured model for tuberculosis transmission', 'Heliyon', '6', 'e03030', '10.1016/j.heliyon.2019.e03030'),
  fenwick2001: article('Fenwick et al. (2001)', 'Fenwick, E. and Claxton, K. and Sculpher, M.', 'Representing uncertainty: the role of cost-effectiveness acceptability curves', 'Health Economics', '10', '779--787', '10.1002/hec.635'),
  fleming1975: book('Fleming and Rishel (1975)', 'Fleming, W. H. and Rishel, R. W.', 'Deterministic and Stochastic Optimal Control', 'Springer'),
  gollmann2009: article('Göllmann et al. (2009)', 'G{\\"o}llmann, L. and Kern, D. and Maurer, H.', 'Optimal control problems with delays in state and control variables subject to mixed control-state constraints', 'Optimal Control Applications and Methods', '30', '341--365', '10.1002/oca.843'),
  hager2000: article('Hager (2000)', 'Hager, W. W.', '{Runge-Kutta} methods in optimal control and the transformed adjoint system', 'Numerische Mathematik', '87', '247--282', '10.1007/s002110000178'),
  hairer1996: book('Hairer and Wanner (1996)', 'Hairer, E. and Wanner, G.', 'Solving Ordinary Differential Equations {II}: Stiff and Differential-Algebraic Problems', 'Springer', 'Second'),
  hoffman2014: { text: 'Hoffman and Gelman (2014)', type: 'article', author: 'Hoffman, M. D. and Gelman, A.', title: 'The {No-U-Turn} sampler: adaptively setting path lengths in {Hamiltonian Monte Carlo}', journal: 'Journal of Machine Learning Research', volume: '15', pages: '1593--1623' },
  keller1977: { ...book('Keller (1977)', 'Keller, H. B.', 'Numerical solution of bifurcation and nonlinear eigenvalue problems', 'Academic Press'), type: 'incollection', editor: 'Rabinowitz, P. H.', booktitle: 'Applications of Bifurcation Theory', pages: '359--384' },
  lasalle1976: book('LaSalle (1976)', 'LaSalle, J. P.', 'The Stability of Dynamical Systems', 'SIAM'),
  marino2008: article('Marino et al. (2008)', 'Marino, S. and Hogue, I. B. and Ray, C. J. and Kirschner, D. E.', 'A methodology for performing global uncertainty and sensitivity analysis in systems biology', 'Journal of Theoretical Biology', '254', '178--196', '10.1016/j.jtbi.2008.04.011'),
  nagumo1942: article('Nagumo (1942)', 'Nagumo, M.', '{\\"U}ber die {Lage} der {Integralkurven} gew{\\"o}hnlicher {Differentialgleichungen}', 'Proceedings of the Physico-Mathematical Society of Japan', '24', '551--559', '10.11429/ppmsj1919.24.0_551'),
  nocedal2006: book('Nocedal and Wright (2006)', 'Nocedal, J. and Wright, S. J.', 'Numerical Optimization', 'Springer', 'Second'),
  pontryagin1962: book('Pontryagin et al. (1962)', 'Pontryagin, L. S. and Boltyanskii, V. G. and Gamkrelidze, R. V. and Mishchenko, E. F.', 'The Mathematical Theory of Optimal Processes', 'Wiley'),
  saltelli2010: article('Saltelli et al. (2010)', 'Saltelli, A. and Annoni, P. and Azzini, I. and Campolongo, F. and Ratto, M. and Tarantola, S.', 'Variance based sensitivity analysis of model output. {Design} and estimator for the total sensitivity index', 'Computer Physics Communications', '181', '259--270', '10.1016/j.cpc.2009.09.018'),
  shuai2013: article('Shuai and van den Driessche (2013)', 'Shuai, Z. and van den Driessche, P.', 'Global stability of infectious disease models using {Lyapunov} functions', 'SIAM Journal on Applied Mathematics', '73', '1513--1532', '10.1137/120876642'),
  vanDenDriessche2002: article('van den Driessche and Watmough (2002)', 'van den Driessche, P. and Watmough, J.', 'Reproduction numbers and sub-threshold endemic equilibria for compartmental models of disease transmission', 'Mathematical Biosciences', '180', '29--48', '10.1016/S0025-5564(02)00108-6'),
  wang2008: article('Wang and Zhao (2008)', 'Wang, W. and Zhao, X.-Q.', 'Threshold dynamics for compartmental epidemic models in periodic environments', 'Journal of Dynamics and Differential Equations', '20', '699--717', '10.1007/s10884-008-9111-8'),
  vehtari2021: article('Vehtari et al. (2021)', 'Vehtari, A. and Gelman, A. and Simpson, D. and Carpenter, B. and B{\\"u}rkner, P.-C.', 'Rank-normalization, folding, and localization: an improved {$\\widehat{R}$} for assessing convergence of {MCMC}', 'Bayesian Analysis', '16', '667--718', '10.1214/20-BA1221'),
  venzon1988: article('Venzon and Moolgavkar (1988)', 'Venzon, D. J. and Moolgavkar, S. H.', 'A method for computing profile-likelihood-based confidence intervals', 'Applied Statistics', '37', '87--94', '10.2307/2347496'),
} satisfies Record<string, Work>;

export const cite = (key: keyof typeof REFERENCES): Citation => ({ cite: key, text: REFERENCES[key].text });

/** Each key ends in its work's year. */
export function bibtexOf(keys: ReadonlySet<string>): string {
  const entries = Object.entries<Work>(REFERENCES).flatMap(([key, work]) => {
    const fields = Object.entries({ ...work, year: key.slice(-4) }).filter(
      ([name]) => name !== 'text' && name !== 'type',
    );
    return keys.has(key)
      ? `@${work.type}{${key},\n${fields.map(([name, value]) => `  ${name} = {${value}},\n`).join('')}}`
      : [];
  });
  return entries.join('\n\n');
}
