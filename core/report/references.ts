/** The works that reports cite. */
import type { Citation } from './block';

const REFERENCES = {
  castilloChavez2004: 'Castillo-Chavez and Song (2004)',
  fleming1975: 'Fleming and Rishel (1975)',
  lasalle1976: 'LaSalle (1976)',
  nagumo1942: 'Nagumo (1942)',
  shuai2013: 'Shuai and van den Driessche (2013)',
  vanDenDriessche2002: 'van den Driessche and Watmough (2002)',
};

export const cite = (key: keyof typeof REFERENCES): Citation => ({ cite: key, text: REFERENCES[key] });
