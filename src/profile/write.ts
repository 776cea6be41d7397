export {
  ChangedOnDiskError,
  type OpenedTurtle,
  openTurtle,
  readStored,
  saveTurtle,
  turtleOf,
} from '../node/files/turtle-file.js';
export type { Description, Value } from './write/compose.js';
export { TurtleDocument } from './write/document.js';
