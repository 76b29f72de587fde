import { serve } from '../jobs/serve';
import { runSolveJob } from '../jobs/solve-job';

serve(runSolveJob);
