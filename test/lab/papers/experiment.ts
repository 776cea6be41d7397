import { runExperiment } from '../../../src/lab/papers/index.js';
import { ScenarioDocument } from '../../../src/lab/scenario/document.js';

export function run(scenario, options = {}) {
  const document = new ScenarioDocument(JSON.stringify(scenario, null, 1), 'test.yaml');
  return runExperiment(document, { seed: '1', settings: {}, threads: 1, ...options });
}

export const hitRatios = ({ runs }) =>
  Object.fromEntries(runs.map(({ label, hitRatio }) => [label, hitRatio]));
