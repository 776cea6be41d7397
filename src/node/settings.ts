export { beliefsSchema, MAX_BELIEFS } from '../runtime/settings.js';
