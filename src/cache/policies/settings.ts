export { settingProblem } from './registry.js';
