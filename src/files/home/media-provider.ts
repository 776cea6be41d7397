import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import { DP, literal, type Quad, SCHEMA } from '../../model/terms.js';
import { topicsOfQuads } from '../../model/topics.js';
import { MAX_MEDIA_BYTES, mediaQuads } from '../../provider/media-quads.js';
import { RdfProvider } from '../../provider/rdf-provider.js';
import type { Cancel } from '../../util/clock.js';
import type { Row } from '../catalogue/row.js';
import { stampAt } from '../disk/disk.js';
import type { Home } from './home.js';

const BYTES = `${DP}bytes`;
const CONTENT_SIZE = `${SCHEMA}contentSize`;
const READ_TRIES = 3;

/** Answers for one media file as triples. The content is read only for a query that asks for it. */
export class MediaProvider implements Provider {
  /** The triples of an empty file of this name. */
  private readonly outline: readonly Quad[];
  private readonly offered: ReadonlySet<string>;
  /** Askers at one time share the content, and it takes no memory once they are done. */
  private loaded: { readonly stamp: Row['stamp']; readonly quads: WeakRef<Quad[]> } | undefined;
  private loading: Promise<readonly Quad[]> | undefined;

  constructor(
    private readonly home: Home,
    private readonly name: string,
    private readonly mediaType: string,
    private readonly ttlMs: number,
  ) {
    this.outline = mediaQuads(new Uint8Array(), name, mediaType);
    this.offered = topicsOfQuads(this.outline);
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  async answer(query: Query): Promise<Provided | undefined> {
    const { subject, predicate, object, place } = query;
    if (place || (subject !== null && subject !== this.outline[0]?.[0])) return undefined;
    const file = await this.file();
    if (!file) return undefined;
    const wantsContent = object === null && (predicate === null || predicate === BYTES);
    const quads = wantsContent ? await this.content(file) : this.description(file);
    return new RdfProvider(quads, { ttlMs: this.ttlMs }).answer(query);
  }

  onChange(listener: () => void): Cancel {
    return this.home.events.on('change', listener);
  }

  private async file(): Promise<Row | undefined> {
    await this.home.look([this.name]);
    const file = this.home.folderOf(this.name)?.away ? undefined : this.home.catalogue.get(this.name);
    return file && file.sizeBytes > 0 && file.sizeBytes <= MAX_MEDIA_BYTES ? file : undefined;
  }

  private description({ sizeBytes }: Row): Quad[] {
    return this.outline
      .filter((quad) => quad[1] !== BYTES)
      .map((quad) => (quad[1] === CONTENT_SIZE ? [quad[0], quad[1], literal(sizeBytes)] : quad));
  }

  private async content(file: Row): Promise<readonly Quad[]> {
    const quads = this.loaded?.stamp === file.stamp ? this.loaded?.quads.deref() : undefined;
    if (quads) return quads;
    this.loading ??= this.load().finally(() => {
      this.loading = undefined;
    });
    return this.loading;
  }

  private async load(): Promise<readonly Quad[]> {
    for (let tries = 0; tries < READ_TRIES; tries++) {
      const file = await this.file();
      const location = this.home.folderOf(this.name)?.locationOf(this.name);
      if (!file || location === undefined) break;
      const { disk } = this.home.options;
      const bytes = new Uint8Array(file.sizeBytes);
      await disk.read(location, bytes, 0);
      if (stampAt(disk, location) !== file.stamp) continue;
      const quads = mediaQuads(bytes, file.path, this.mediaType);
      this.loaded = { stamp: file.stamp, quads: new WeakRef(quads) };
      return quads;
    }
    return [];
  }
}
