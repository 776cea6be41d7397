import * as z from 'zod';
import { InputError, stoppedError } from '../model/errors.js';
import type { InputSettings } from './platform.js';
import { checkOptions } from './settings.js';

const MAX_LISTED = 1000;

/** What can be changed while a node runs. */
export interface NodeSettings {
  /** The provided folders and files, and whether paired devices may change each. */
  readonly provide: readonly { readonly path: string; readonly acceptEdits: boolean }[];
  /** The paths and addresses of the followed calendars. An address is a secret. */
  readonly calendars: readonly string[];
  /** The origins from which it fetches web pages. */
  readonly gateway: readonly string[];
  /** The working folder. */
  readonly folder: string | null;
  readonly cacheBytes: number;
}

/** What is left out stays as it is, and a list replaces the whole list. Paths are absolute. */
export interface SettingsChange extends Partial<Omit<NodeSettings, 'provide'>> {
  readonly provide?: readonly { readonly path: string; readonly acceptEdits?: boolean }[];
}

export type CheckedChange = Partial<NodeSettings>;

const text = z.string().min(1);

export const nodeSettingsSchema = z.strictObject({
  provide: z.array(z.strictObject({ path: text, acceptEdits: z.boolean().default(false) })).max(MAX_LISTED),
  calendars: z.array(text).max(MAX_LISTED),
  gateway: z.array(text).max(MAX_LISTED),
  folder: text.nullable(),
  cacheBytes: z.int().min(0),
});

/** Changes a running node's settings, one change at a time. */
export class LiveSettings {
  private changing: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly inputs: InputSettings | undefined,
    private cacheBytes: number,
    private readonly setCacheBytes: (bytes: number) => void,
  ) {}

  current(): NodeSettings {
    const inputs = this.inputs?.current() ?? { provide: [], calendars: [], gateway: [], folder: null };
    return { ...inputs, cacheBytes: this.cacheBytes };
  }

  /** Resolves once the change is saved and in force. One that is refused changes nothing. */
  change(change: SettingsChange): Promise<NodeSettings> {
    const changed = this.changing.then(() => this.apply(checkOptions(nodeSettingsSchema.partial(), change)));
    this.changing = changed.catch(() => {});
    return changed;
  }

  /** Lets a change that is under way end, and refuses any later one. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.changing;
  }

  private async apply(change: CheckedChange): Promise<NodeSettings> {
    if (this.isClosed) throw stoppedError();
    const { provide, calendars, gateway, folder, cacheBytes = this.cacheBytes } = change;
    if (this.inputs) await this.inputs.change(change);
    else if (provide?.length || calendars?.length || gateway?.length || folder)
      throw new InputError('folders, calendars and web pages are set up on a computer, and not in a browser');
    if (cacheBytes !== this.cacheBytes) this.setCacheBytes(cacheBytes);
    this.cacheBytes = cacheBytes;
    return this.current();
  }
}
