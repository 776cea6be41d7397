import { basename } from 'node:path';
import { type OpenedTurtle, readStored, saveTurtle } from '../../node/files/turtle-file.js';
import type { Profile } from '../../profile/model.js';

/** Where the editor's Turtle is kept. */
export interface EditorDocument {
  readonly name: string;
  /** Something that the page should tell the user about it. */
  readonly note?: string;
  /** The text to start from while nothing is stored. */
  readonly draft?: string;
  /** Undefined while nothing is stored. */
  read(): Promise<string | undefined>;
  /** Called only with a valid profile. `stored` is what `read` has just given. */
  save(text: string, stored: string | undefined, profile: Profile): Promise<void>;
}

export function fileDocument({ file, text, convertedFrom }: OpenedTurtle): EditorDocument {
  const name = basename(file);
  return {
    name,
    ...(convertedFrom !== undefined && {
      draft: text,
      note: `${basename(convertedFrom)} is not Turtle, so it stays as it is. Saving writes ${name} beside it.`,
    }),
    read: () => readStored(file),
    save: (changed, stored) => saveTurtle(file, changed, stored),
  };
}
