import type { Profile } from '../../profile/model.js';

/** Where the owner's own profile is kept, such as a file on a node or a stored text on a phone. */
export interface ProfileDocument {
  readonly name: string;
  /** Something that the page should tell the user about it. */
  readonly note?: string;
  /** The text to start from while nothing is stored. */
  readonly draft?: string;
  /** Gives its Turtle, or undefined while nothing is stored. The page calls this often, to notice outside changes. */
  read(): Promise<string | undefined>;
  /** Is called only with a valid profile. `stored` is what `read` has just given. */
  write(text: string, stored: string | undefined, profile: Profile): Promise<void>;
}
