import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { modellingChecks } from '../../../../core/analysis/modelling-checks';
import { loadModel } from '../../../../core/model/load';
import { BESIDE_EXAMPLES } from '../../../fixtures/examples';
import { sketch } from './sketch';

const SOUND = {
  'births proportional to N': `N := S + I + R; S' = b*N - beta*S*I/N - mu*S; I*' = beta*S*I/N - (gamma + mu + d)*I; R' = gamma*I - mu*R`,
  'births that replace deaths': `N := S + E + I + R; S' = mu*N - beta*S*I/N - mu*S; E*' = beta*S*I/N - (k + mu)*E; I*' = k*E - (gamma + mu + d)*I; R' = gamma*I - mu*R`,
  proportions: `S' = mu*(1 - S) - beta*S*I; I*' = beta*S*I - (gamma + mu)*I`,
  'births and deaths as one bare number': `S' = 0.05 - beta*S*I - 0.05*S; I*' = beta*S*I - (gamma + 0.05)*I`,
  'fertility lowered by infection': `S' = b1*S + b2*I - beta*S*I - m1*S; I*' = beta*S*I - m2*I`,
  'vertical transmission from births': `N := S + I + R; S' = b*N - p*b*I - beta*S*I - mu*S; I*' = p*b*I + beta*S*I - (gamma + mu + d)*I; R' = gamma*I - mu*R`,
  'vertical transmission in shares': `S' = b*(S + R) + (1 - p)*b*I - beta*S*I - mu*S; I*' = p*b*I + beta*S*I - (gamma + mu + d)*I; R' = gamma*I - mu*R`,
  'vertical transmission at the death rate': `S' = mu*(1 - p*E - q*I) - beta*S*I - mu*S; E*' = beta*S*I + mu*(p*E + q*I) - (k + mu)*E; I*' = k*E - (g + mu + d)*I; R' = g*I - mu*R`,
  'vertical transmission out of recruitment': `S' = Lambda - v*I - beta*S*I - mu*S; I*' = v*I + beta*S*I - (gamma + mu)*I; R' = gamma*I - mu*R`,
  'infected newborns that are latent': `S' = Lambda - beta*S*I - mu*S; E*' = beta*S*I + v*I - (k + mu)*E; I*' = k*E - (mu + d)*I`,
  'carriers born to carriers': `S' = mu*w*(1 - v*C) - (beta*I + e*beta*C)*S - (m + g3)*S; L*' = (beta*I + e*beta*C)*S - (m + s)*L; I*' = s*L - (m + g1)*I; C*' = mu*w*v*C + q*g1*I - (m + m1 + g2)*C; R' = g2*C + (1 - q)*g1*I - m*R; V' = mu*(1 - w) + g3*S - m*V`,
  shedding: `S' = Lambda - beta*S*W/(K + W) - mu*S; I*' = beta*S*W/(K + W) - (gamma + mu + d)*I; R' = gamma*I - mu*R; W*' = xi*I - delta*W`,
  'shedding with numbered rates': `S' = -k1*S*W; I*' = k1*S*W - k2*I; W*' = k3*I - k4*W`,
  'shedding cut by a control': `S' = -beta*S*W; I*' = beta*S*W - (gamma + d)*I; R' = gamma*I; W*' = (1 - u1)*xi*I - (delta + u2)*W`,
  'a scaled reservoir': `S' = -(bI*I + bW*W)*S; I*' = (bI*I + bW*W)*S - gamma*I; W*' = xi*(I - W)`,
  'hyperinfectious cholera': `S' = -b1*S*H - b2*S*L; I*' = b1*S*H + b2*S*L - gamma*I; H*' = xi*I - chi*H; L*' = chi*H - delta*L`,
  'virus in a host': `T' = s - d*T - (1 - u1)*beta*T*V; I*' = (1 - u1)*beta*T*V - delta*I; V*' = (1 - u2)*p*I - c*V - (1 - u1)*beta*T*V; Z' = a*I*Z - b*Z`,
  'a burst size': `n = 500; T' = s - d*T - beta*T*V; I*' = beta*T*V - delta*I - k*I*Z; V*' = n*delta*I - c*V; Z' = a*I*Z - b*Z`,
  'vectors in proportions': `x*' = m*a*b*y*(1 - x) - r*x; y*' = a*c*x*(1 - y) - mu*y`,
  'vectors with larvae': `Sh' = -a*b*Sh*Iv/N; Ih*' = a*b*Sh*Iv/N - g*Ih; Rh' = g*Ih; A' = phi*(1 - A/K)*(Sv + Iv) - (eta + mA)*A; Sv' = f*eta*A - a*c*Sv*Ih/N - (m + u)*Sv; Iv*' = a*c*Sv*Ih/N - (m + u)*Iv`,
  'vectors that survive a delay': `s = exp(-m*tau); Sh' = g*Ih - b*Sh*Iv; Ih*' = b*Sh*Iv - g*Ih; Sv' = L - c*Sv*Ih - m*Sv; Iv*' = s*c*Sv*Ih - m*Iv`,
  'sterile males': `M' = u - m*M; F' = r*F*F/(F + M) - m*F - c*F*I; G*' = c*F*I - m*G; I*' = b*G*(1 - I) - g*I`,
  'cumulative counters': `S' = -beta*S*I/N; E*' = beta*S*I/N - k*E; I*' = k*E - (gamma + d)*I; R' = gamma*I; C' = beta*S*I/N; Onsets' = k*E; Reported' = rho*k*E; Days' = I; Tests' = q*I; Recoveries' = gamma*I`,
  'counters without R': `S' = -beta*S*I; I*' = beta*S*I - gamma*I; C' = rho*I; D' = f*gamma*I; Days' = I`,
  'a chain of observers': `S' = -beta*S*I; I*' = beta*S*I - gamma*I; H' = h*I - k*H; D' = k*H`,
  'counted doses': `S' = -beta*S*I - e*u*S; I*' = beta*S*I - g*I; R' = g*I + e*u*S; Doses' = u*(S + R); Spent' = c*u; Budget' = -c*u`,
  'deaths left out': `S' = -beta*S*I; I*' = beta*S*I - gamma*I; H*' = p*gamma*I - k*H; R' = (1 - p - f)*gamma*I + (1 - q)*k*H`,
  ageing: `S1' = L - (b11*I1 + b12*I2)*S1 - (a + m1)*S1; I1*' = (b11*I1 + b12*I2)*S1 - (g + a + m1)*I1; S2' = a*S1 - (b21*I1 + b22*I2)*S2 - (a + m2)*S2; I2*' = a*I1 + (b21*I1 + b22*I2)*S2 - (g + a + m2)*I2`,
  'adults who breed': `J' = f*A - (m + d1)*J; A' = m*J - d2*A - beta*A*I; I*' = beta*A*I - d3*I`,
  'sick adults who breed': `J' = f1*A + f2*I - (m + d1)*J; A' = m*J - d2*A - beta*A*I; I*' = beta*A*I - d3*I`,
  'two sexes': `F' = 0.5*b*(F + G) - beta*F*H - m*F; M' = 0.5*b*(F + G) - beta*M*G - m*M; G*' = beta*F*H - m*G; H*' = beta*M*G - m*H`,
  migration: `S1' = L1 - b1*S1*I1 - m1*S1 - m12*S1 + m21*S2; I1*' = b1*S1*I1 - (g1 + m1 + m12)*I1 + m21*I2; S2' = L2 - b2*S2*I2 - m2*S2 + m12*S1 - m21*S2; I2*' = b2*S2*I2 - (g2 + m2 + m21)*I2 + m12*I1`,
  'migration in proportions': `s1' = -b*s1*i1 - m*s1 + m*s2*N2/N1; i1*' = b*s1*i1 - g*i1 - m*i1 + m*i2*N2/N1; s2' = -b*s2*i2 - m*s2 + m*s1*N1/N2; i2*' = b*s2*i2 - g*i2 - m*i2 + m*i1*N1/N2`,
  diffusion: `S' = -b*S*A; A*' = b*S*A - g*A; B*' = -g*B; A -> B: k*(A - B)`,
  importation: `S' = (1 - p)*L - beta*S*I - mu*S; I*' = p*L + iota + beta*S*I - (g + mu)*I`,
  'vaccination at birth': `S' = (1 - u)*L - beta*S*I - mu*S; I*' = beta*S*I - (g + mu)*I; R' = u*L + g*I - mu*R`,
  'vaccination up to a capacity': `S' = -beta*S*I - min(cap, u*S) - if(S > 0, v, 0); I*' = beta*S*I - g*I; R' = g*I + min(u*S, cap) + if(S > 0, v, 0)`,
  'treatment that may fail': `S' = -beta*S*I; I*' = beta*S*I - (g + u)*I; R' = g*I + e*u*I`,
  'saturating treatment': `S' = L - beta*S*I/(1 + a*I^2) - mu*S; I*' = beta*I*S/(1 + a*I*I) - mu*I - r*I/(1 + k*I); R' = r*I/(k*I + 1) - mu*R`,
  'logistic growth multiplied out': `N := S + I; S' = r*N - r*N^2/K - beta*S*I; I*' = beta*S*I - d*I`,
  'crowded births': `N := S + I + R; S' = (b - a*N)*N - beta*S*I - m*S; I*' = beta*S*I - (m + g)*I; R' = g*I - m*R`,
  'a total with its own equation': `S' = L - beta*S*I/N - mu*S; I*' = beta*S*I/N - (g + mu + d)*I; N' = L - mu*N - d*I`,
  'proportions of a population that deaths shrink': `s' = b - b*s - beta*i*s + d*i*s; e*' = beta*i*s - (k + b)*e + d*i*e; i*' = k*e - (g + d + b)*i + d*i^2; r' = g*i - b*r + d*i*r`,
  'abbreviated exits': `k1 = sigma + mu; k2 = gamma + mu + d; gamma = 1/D; q = 1 - p; S' = L - beta*S*I - mu*S; E*' = p*beta*S*I - k1*E; I*' = q*beta*S*I + sigma*E - k2*I; R' = I/D - mu*R`,
  'shares that add up in value': `p1 = 0.2; p2 = 0.3; p3 = 0.5; S' = -beta*S*A; A*' = p1*beta*S*A - g*A; B*' = p2*beta*S*A - g*B; C*' = p3*beta*S*A - g*C`,
  'numbers only': `S' = 10 - 0.3*S*I - 0.01*S; I*' = 0.3*S*I - 0.15*I; R' = 0.1*I - 0.01*R; W*' = 5*I - 0.15*W`,
  seasons: `b := b0*(1 + a*cos(2*pi*t)); S' = L*(1 - a*sin(t)) - b*S*I - mu*S; I*' = b*S*I - (g + mu)*I`,
  'an oscillator for the seasons': `x' = -w*y; y' = w*x; S' = -b*(1 + a*x)*S*I; I*' = b*(1 + a*x)*S*I - g*I`,
  awareness: `S' = L - beta*S*I/(1 + M) - k*S*M - mu*S; A' = k*S*M - mu*A; I*' = beta*S*I/(1 + M) - (mu + d)*I; M' = a*I + u*(1 - M) - a*M`,
  'imitation of vaccinators': `S' = mu*(1 - x) - beta*S*I - mu*S; I*' = beta*S*I - (g + mu)*I; x' = k*x*(1 - x)*(w*I - 1)`,
  'infected prey': `S' = r*S*(1 - (S + I)/K) - beta*S*I - a1*S*P; I*' = beta*S*I - a2*I*P - d*I; P' = c1*S*P + c2*I*P - m*P`,
  'predators and prey': `x' = a*x - b1*x*y; y' = b2*x*y - d*y - u*y`,
  chemostat: `S' = D*(S0 - S) - m*S*X/(K + S)/Y; X' = m*S*X/(K + S) - D*X`,
  'consumer and resource': `R' = r*R*(1 - R/K) - a*R*C; C' = e*a*R*C - m*C`,
  enzyme: `S' = -k1*S*E + k2*C; E' = -k1*S*E + (k2 + k3)*C; C' = k1*S*E - (k2 + k3)*C; P' = k3*C`,
  Lorenz: `x' = s*(y - x); y' = x*(r - z) - y; z' = x*y - b*z`,
  'Van der Pol': `x' = v; v' = m*(1 - x^2)*v - x + u`,
  Brusselator: `x' = a + x^2*y - b*x - x; y' = b*x - x^2*y`,
  'a drug in the blood': `A' = u - ka*A; C' = ka*A/V - ke*C; T' = r*T - k*C*T`,
  SIDARTHE: `S' = -S*(a*I + b*D + c*A + d*Q); I*' = S*(a*I + b*D + c*A + d*Q) - (e + z + l)*I; D*' = e*I - (h + r)*D; A*' = z*I - (th + m + k)*A; Q*' = h*D + th*A - (n + x)*Q; T*' = m*A + n*Q - (s + tau)*T; H' = l*I + r*D + k*A + x*Q + s*T; E' = tau*T`,
  'funerals that infect': `S' = -(bI*I + bH*H + bF*F)*S/N; E*' = (bI*I + bH*H + bF*F)*S/N - a*E; I*' = a*E - (gh*th + gi*(1 - th)*(1 - d1) + gd*(1 - th)*d1)*I; H*' = gh*th*I - (gdh*d2 + gih*(1 - d2))*H; F*' = gd*(1 - th)*d1*I + gdh*d2*H - gf*F; R' = gi*(1 - th)*(1 - d1)*I + gih*(1 - d2)*H + gf*F`,
  'traced contacts': `S' = -(b*c + c*q*(1 - b))*S*(I + th*A) + l*Sq; E*' = b*c*(1 - q)*S*(I + th*A) - s*E; I*' = s*r*E - (dI + a + gI)*I; A*' = s*(1 - r)*E - gA*A; Sq' = (1 - b)*c*q*S*(I + th*A) - l*Sq; Eq*' = b*c*q*S*(I + th*A) - dq*Eq; H*' = dI*I + dq*Eq - (a + gH)*H; R' = gI*I + gA*A + gH*H`,
  'case fatality as odds': `S' = -b*S*I; I*' = b*S*I - g*I/(1 - f); R' = g*I; D' = f*g*I/(1 - f)`,
  'deaths from stages': `S' = -b*S*I; I*' = b*S*I - (g + d1)*I - h*I; H*' = h*I - (k + d2)*H; R' = g*I + k*H; D' = d1*I + d2*H`,
  'deaths of all causes counted': `N := S + I + R; S' = L - b*S*I/N - m*S; I*' = b*S*I/N - (g + m + d)*I; R' = g*I - m*R; D' = m*N + d*I; X' = d*I`,
  'births that replace all deaths': `N := S + I + R; S' = m*N + d*I - b*S*I/N - m*S; I*' = b*S*I/N - (g + m + d)*I; R' = g*I - m*R`,
  'maternal immunity': `M' = b*(R + I) - (w + m)*M; S' = b*S + w*M - beta*S*I - m*S; I*' = beta*S*I - (g + m + d)*I; R' = g*I - m*R`,
  'maternal immunity at the death rate': `M' = m*R - (w + m)*M; S' = m*(S + I + M) + w*M - beta*S*I - m*S; I*' = beta*S*I - (g + m)*I; R' = g*I - m*R`,
  'mothers who are immune': `M' = b*R - (w + m)*M; S' = b*(N - R) + w*M - beta*S*I - m*S; I*' = beta*S*I - (g + m)*I; R' = g*I - m*R`,
  'two strains with superinfection': `S' = L - b1*S*I1 - b2*S*I2 - m*S; I1*' = b1*S*I1 - s*b2*I1*I2 - (m + a1)*I1; I2*' = b2*I2*(S + s*I1) - (m + a2)*I2`,
  'a leaky vaccine': `f := b*I/(S + V + I + R); S' = L - f*S - (u + m)*S + w*V; V' = u*S - (1 - e)*f*V - (w + m)*V; I*' = f*(S + (1 - e)*V) - (g + m)*I; R' = g*I - m*R`,
  'snails and larvae': `H' = Lh - bh*H*C - mh*H; I*' = bh*H*C - (mh + d)*I; M*' = k1*I - mm*M; S' = Ls - bs*S*M - ms*S; J*' = bs*S*M - (ms + a)*J; C*' = k2*J - mc*C`,
  'worms per host': `W*' = b*L - (m + m1)*W; L*' = l*W - (m2 + b*H)*L`,
  'a latent reservoir': `T' = l - d*T - (1 - u)*k*V*T; L*' = f*(1 - u)*k*V*T + r*L - (a + dL)*L; I*' = (1 - f)*(1 - u)*k*V*T + a*L - de*I; V*' = n*de*I - c*V`,
  'hepatocytes that divide': `T' = s + r*T*(1 - (T + I)/K) - d*T - b*V*T + q*I; I*' = b*V*T + r*I*(1 - (T + I)/K) - (de + q)*I; V*' = (1 - e)*p*I - c*V`,
  'an eclipse phase': `T' = -b*T*V; E*' = b*T*V - k*E; I*' = k*E - d*I; V*' = p*I/(1 + e*F) - c*V; F' = q*I - a*F`,
  Wolbachia: `A' = phi*F*F/(F + W)*(1 - (A + B)/K) - (s + ma)*A; B' = phi*W*(1 - (A + B)/K) - (s + ma)*B; F' = 0.5*s*A - mf*F; W' = 0.5*s*B - mw*W + u`,
  'vectors infected as eggs': `Sh' = -a*Sh*Iv; Ih*' = a*Sh*Iv - g*Ih; Rh' = g*Ih; P' = b*(Sv + (1 - q)*Iv) - th*P; Q*' = b*q*Iv - th*Q; Sv' = th*P - c*Sv*Ih - m*Sv; Iv*' = th*Q + c*Sv*Ih - m*Iv`,
  'vectors at a fixed density': `S' = L - b*S*V - m*S; I*' = b*S*V - (g + m + d)*I; R' = g*I - m*R; V*' = c*I*(1 - V) - n*V`,
  'no susceptibles of their own': `E*' = b*(N - E - I - R)*I/N - k*E; I*' = k*E - g*I; R' = g*I`,
  'culling and restocking': `S' = -b*S*I - u1*S; I*' = b*S*I - (d + u1 + u2)*I; Culled' = u1*(S + I) + u2*I; -> S: u3*K`,
  'fractions of a growing population': `s' = b - b*s - beta*s*i + a*s*i; i*' = beta*s*i - (g + a + b)*i + a*i^2; r' = g*i - b*r + a*i*r`,
  'fractions, factored': `s' = b*(1 - s) - (beta - a)*s*i; i*' = beta*s*i - (g + a + b)*i + a*i*i; r' = g*i - b*r + a*i*r`,
  rumours: `X' = -b*X*Y; Y*' = b*X*Y - a*Y*(Y + Z); Z' = a*Y*(Y + Z)`,
  'pairs of neighbours': `S' = -tau*SI; I*' = tau*SI - g*I; SS' = -2*tau*k*SS*SI/S; SI*' = tau*k*SI*(SS - SI)/S - (tau + g)*SI`,
  'couples who part': `X' = L - (m + r)*X + 2*(s + m)*P; P' = r*X/2 - (s + 2*m)*P`,
  'a lagged report': `S' = -b*S*I; I*' = b*S*I - g*I; R' = g*I; Y' = (g*I - Y)/D; Z' = (rho*Y - Z)/D`,
  'falling compliance': `B' = -k*(B - B0) - a*I*B; S' = -B*S*I; I*' = B*S*I - g*I; R' = g*I`,
  'a stock of vaccine': `S' = -b*S*I - u*S*W/(K + W); I*' = b*S*I - g*I; R' = g*I + u*S*W/(K + W); W' = p - u*S*W/(K + W) - w*W`,
  'waste water': `S' = -b*S*I; E*' = b*S*I - k*E; I*' = k*E - g*I; W' = p1*E + p2*I - w*W`,
  'shedding at one rate': `S' = L - b*S*W - m*S; A*' = p*b*S*W - (g + m)*A; I*' = (1 - p)*b*S*W - (g + m + d)*I; W*' = x*(I + A) + r*W*(1 - W/K) - w*W`,
  'carcasses that shed': `S' = r*S - b*S*W; I*' = b*S*W - d*I; C*' = d*I - k*C; W*' = n*k*C + x*I - w*W`,
  'treatment in place of a rate': `S' = -b*S*I; I*' = b*S*I - (1 + u)*g*I - (1 - u)*d*I; R' = g*(1 + u)*I`,
  'tumour and immune cells': `E' = s + p*E*T/(g + T) - m*E*T - d*E - k1*M*E + u1; T' = a*T*(1 - b*T) - n*E*T - k2*M*T; M' = u2 - c*M`,
  competition: `x' = r1*x*(1 - (x + a12*y)/K1); y' = r2*y*(1 - (y + a21*x)/K2)`,
  'a food chain': `x' = x*(1 - x) - a1*x*y/(1 + b1*x); y' = a1*x*y/(1 + b1*x) - a2*y*z/(1 + b2*y) - d1*y; z' = a2*y*z/(1 + b2*y) - d2*z`,
  'a gene': `m' = a/(1 + p^2) - d1*m; p' = k*m - d2*p`,
  'coupled springs': `x1' = v1; x2' = v2; v1' = -k*x1 + c*(x2 - x1); v2' = -k*x2 + c*(x1 - x2)`,
  'glucose and insulin': `G' = -p1*(G - Gb) - X*G; X' = -p2*X + p3*(I - Ib); I' = -n*I + u`,
  'two compartments of a drug': `C' = -(k10 + k12)*C + k21*P*V2/V1; P' = k12*C*V1/V2 - k21*P`,
  'phages that burst on adsorption': `b = 80; C' = D*(C0 - C) - e*v*C/(Q + C)*B; B' = v*C/(Q + C)*B - a*B*P - D*B; P*' = (b - 1)*a*B*P - D*P`,
  'a burst size that is a number': `B' = r*B - a*B*P - D*B; P*' = 50*a*B*P - D*P`,
  'a burst with a rate of its own': `a = 1e-9; c = 8e-8; B' = r*B*(1 - B/K) - a*B*P; P*' = c*B*P - m*P`,
  lysogeny: `b = 60; B' = r*B - a*B*P - D*B; L*' = p*a*B*P + r*L - (x + D)*L; P*' = b*(1 - p)*a*B*P + b*x*L - a*B*P - D*P`,
  'a drug that stops infection after entry': `T' = s - d*T - k*T*V; E*' = (1 - u)*k*T*V - (a + d)*E; I*' = a*E - de*I; V*' = p*I - c*V`,
  'stimulated cells': `T' = s - d*T - k*T*V + u*T; I*' = k*T*V - de*I; V*' = p*I - c*V`,
  'a yield that is a divisor': `S' = D*(S0 - S) - m*S*X/Y; X' = m*S*X - b*X*I - D*X; I*' = b*X*I - (D + a)*I`,
  'young predators': `X' = r*X - a*X*P - b*X*I - D*X; I*' = b*X*I - D*I; J' = c*X*P - (k + D)*J; P' = k*J - D*P`,
  'exchange between volumes': `T' = l - d*T - b*T*W; I*' = b*T*W - de*I; V*' = p*I - c*V - D*V/V1 + D*W/V1; W*' = D*V/V2 - D*W/V2 - c*W`,
  'exchange at two rates': `T' = l - d*T - b*T*W; I*' = b*T*W - de*I; V*' = p*I - c*V + k1*(W - V); W*' = k2*(V - W) - c*W`,
  'a ratio of volumes': `S' = -b*S*B; I*' = b*S*B - g*I; R' = g*I; A*' = x*I - k*A + k*B - n*A; B*' = r*k*A - r*k*B - n*B`,
  'a loop of volumes': `T' = l - d*T - b*T*C; I*' = b*T*C - a*I; A*' = p*I + Q*(C - A)/V1; B*' = Q*(A - B)/V2; C*' = Q*(B - C)/V3 - c*C`,
  'densities in two areas': `S1' = -b*S1*I1; I1*' = b*S1*I1 - g*I1 - m*I1/A1; R1' = g*I1; S2' = -b*S2*I2; I2*' = b*S2*I2 - g*I2 + m*I1/A2; R2' = g*I2`,
  'travel in fractions': `s1' = -b1*s1*i1 + g*i1 + F/N1*(s2 - s1); i1*' = b1*s1*i1 - g*i1 + F/N1*(i2 - i1); s2' = -b2*s2*i2 + g*i2 + F/N2*(s1 - s2); i2*' = b2*s2*i2 - g*i2 + F/N2*(i1 - i2)`,
  'travel in fractions at two rates': `s1' = -b*s1*i1 + m1*(s2 - s1); i1*' = b*s1*i1 - g*i1 + m1*(i2 - i1); R1' = g*i1 + m1*(R2 - R1); s2' = -b*s2*i2 + m2*(s1 - s2); i2*' = b*s2*i2 - g*i2 + m2*(i1 - i2); R2' = g*i2 + m2*(R1 - R2)`,
  'travel of the infected alone': `s1' = -b*s1*i1 + g*i1; i1*' = b*s1*i1 - g*i1 + m1*(i2 - i1); s2' = -b*s2*i2 + g*i2; i2*' = b*s2*i2 - g*i2 + m2*(i1 - i2)`,
  'travel to two towns in fractions': `s1' = -b*s1*i1; i1*' = b*s1*i1 - (g + m)*i1; R1' = g*i1; i2*' = p*m*i1*N1/N2 - g*i2; i3*' = (1 - p)*m*i1*N1/N3 - g*i3; R2' = g*i2; R3' = g*i3`,
  'ageing in fractions': `i1*' = b1*(1 - i1)*(i1 + i2) - (g + a)*i1; i2*' = b2*(1 - i2)*(i1 + i2) + m*i1 - (g + m)*i2`,
  'ageing in fractions, with susceptibles': `s1' = a - b*s1*(i1 + i2) + g*i1 - a*s1; i1*' = b*s1*(i1 + i2) - (g + a)*i1; s2' = m*s1 - b*s2*(i1 + i2) + g*i2 - m*s2; i2*' = m*i1 + b*s2*(i1 + i2) - (g + m)*i2`,
  'susceptibles as a fraction': `N = 1e6; s' = -b*s*I/N; I*' = b*s*I - g*I; R' = g*I`,
  'recovered as a percentage': `S' = -b*S*I; I*' = b*S*I - g*I; R' = 100*g*I`,
  'percentages of two names': `p = 30; q = 70; S' = -b*S*I; E*' = b*S*I - k*E; I*' = p*k*E/100 - g*I; A*' = 0.01*q*k*E - g*A; R' = g*(I + A)`,
  'a survival factor': `S' = L - b*S*I - m*S; I*' = s*b*S*I - (g + m)*I; R' = g*I - m*R`,
  'a survival factor that is a number': `S' = L - b*S*I - m*S; I*' = 0.9*b*S*I - (g + m)*I; R' = 0.95*g*I - m*R`,
  'survival, then a split': `S' = L - b*S*I - m*S; I*' = p*exp(-m*tau)*b*S*I - (g + m)*I; A*' = (1 - p)*exp(-m*tau)*b*S*I - (g + m)*A; R' = g*(I + A) - m*R`,
  'a remainder less deaths': `al = 0.5; S' = L - b*S*I - m*S; I*' = b*S*I - (al + m)*I; H*' = h*I - (k + m)*H; R' = (al - h - d)*I + k*H - m*R`,
  'a remainder that is left out': `al = 0.5; S' = L - b*S*I - m*S; I*' = b*S*I - (al + m)*I; H*' = h*I - (k + m)*H; R' = k*H - m*R`,
  'lumped exits': `k1 = 0.22; k2 = 0.15; s = 0.2; g = 0.1; m = 0.02; N := S + E + I + R; S' = L - b*S*I/N - m*S; E*' = b*S*I/N - k1*E; I*' = s*E - k2*I; R' = g*I - m*R`,
  'lumped exits with a shared rate': `k = 0.5; S' = L - b*S*I - m*S; I*' = p*b*S*I - k*I; A*' = (1 - p)*b*S*I - (g + m)*A; R' = g*(I + A) - m*R`,
  'lumped exits beside deaths from the disease': `k = 0.6; S' = L - b*S*I - m*S; I*' = b*S*I - (k + d)*I; R' = g*I - m*R`,
  'a lumped exit in a closed model': `k = 0.5; S' = -b*S*I; I*' = b*S*I - k*I; R' = g*I; D' = d*I`,
  'a period beside its rate': `D = 4; k = 0.25; S' = -b*S*I; E*' = b*S*I - E/D; I*' = k*E - g*I; R' = g*I`,
  'a total that infection draws on': `P' = r*P*(1 - P) - a*I; I*' = b*(P - I)*I - (a + d)*I`,
  'a harvest below recruitment': `L = 10; S' = L - h - b*S*I - m*S; I*' = b*S*I - (g + m)*I`,
  'imported infection': `S' = -b*S*(I + w); I*' = b*S*(I + w) - g*I; R' = g*I`,
  'an overlay that flows on': `S' = -b*S*I; I*' = b*S*I - g*I; R' = g*I; H' = h*g*I - (r + c)*H; U' = c*H - s*U; D' = s*U`,
};

const warningsOf = (text) =>
  modellingChecks(loadModel(text, BESIDE_EXAMPLES)).map(({ code, message }) => `${code}: ${message}`);

describe('the modelling checks are silent on', () => {
  it.each(Object.entries(SOUND))('%s', (_, source) => {
    expect(warningsOf(sketch(source))).toEqual([]);
  });

  it.each(Object.entries(SOUND))('%s, with nothing marked infected', (_, source) => {
    expect(warningsOf(sketch(source.replaceAll("*' =", "' =")))).toEqual([]);
  });

  it('whatever enters a declared reservoir', () => {
    const file = JSON.parse(
      sketch(`S' = L - b*S*W - m*S; I*' = b*S*W - (g + d + m)*I; R' = g*I + r*W - m*R; W*' = x*I - (m + r)*W`),
    );
    expect(warningsOf(JSON.stringify(file))).toEqual([expect.stringContaining('mismatched-transfer')]);
    file.compartments.W.reservoir = true;
    expect(warningsOf(JSON.stringify(file))).toEqual([]);
  });

  const files = ['examples', 'test/fixtures'].flatMap((folder) =>
    fs.readdirSync(folder).flatMap((name) => (name.endsWith('.epi.json') ? `${folder}/${name}` : [])),
  );
  it.each(files.filter((file) => !file.endsWith('/tb-surabaya.epi.json')))('%s', (file) => {
    expect(warningsOf(fs.readFileSync(file))).toEqual([]);
  });
});
