import type { Files, Survey } from '../../../files/types.js';
import { counted } from '../../../util/text.js';
import type { Item } from '../needs/item.js';
import { downloadOptionsOf } from '../needs/item.js';
import type { FileSet } from './file-set.js';

/** The files that were chosen for an event, as one need. `samples` are some of the files and folders that they come from. */
export function chosenItem(files: Files, set: FileSet, samples: readonly string[]): Item {
  const surveys = (): Survey[] => samples.map((path) => files.survey(path));
  return {
    name: counted(set.members.size, 'chosen file'),
    files: set.members,
    canReach: () => surveys().some(({ canFetch }) => canFetch),
    async inspect({ verify }) {
      for (const path of verify ? set.members.keys() : []) {
        await files.inspect(path, { verify });
        set.update(path);
      }
      const [first] = set.lacking.keys();
      return {
        held: first === undefined ? 'whole' : set.lacking.size < set.members.size ? 'partial' : 'none',
        sizeBytes: set.sizeBytes,
        // It has no weight, since it was fitted to the room when it was chosen.
        listed: { lackingBytes: first === undefined ? undefined : set.lackingBytes, heldWeightBytes: 0 },
        usableUntil: Infinity,
        refreshAt: Infinity,
        entries: [],
        remark: first === undefined ? undefined : files.survey(first).problem,
        warnings: surveys().flatMap(({ known, warnings }) => (known ? warnings : [])),
      };
    },
    async fetch(terms) {
      const paths = [...set.lacking.keys()];
      try {
        await files.fetch(paths, downloadOptionsOf(terms));
      } finally {
        // The files tell of their arrival a moment too late for the verdict that follows.
        for (const path of paths) set.update(path);
      }
    },
  };
}
