import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import { DP, literal, type Quad, SCHEMA } from '../../model/terms.js';
import { topicsOfQuads } from '../../model/topics.js';
import type { Cancel } from '../../util/clock.js';
import { MAX_MEDIA_BYTES, mediaQuads } from '../media-quads.js';
import { RdfProvider } from '../rdf-provider.js';
import type { ProvidedFiles, SourceFile } from './provided-files.js';

const BYTES = `${DP}bytes`;
const CONTENT_SIZE = `${SCHEMA}contentSize`;
const READ_TRIES = 3;

/** Answers for one media file as triples. The content is read only for a query that asks for it. */
export class MediaProvider implements Provider {
  /** The triples of an empty file of this name. */
  private readonly outline: readonly Quad[];
  private readonly offered: ReadonlySet<string>;
  /** Askers at one time share the content, and it takes no memory once they are done. */
  private loaded: { readonly stamp: string; readonly quads: WeakRef<Quad[]> } | undefined;
  private loading: Promise<readonly Quad[]> | undefined;

  constructor(
    private readonly source: ProvidedFiles,
    private readonly mediaType: string,
    private readonly ttlMs: number,
  ) {
    this.outline = mediaQuads(new Uint8Array(), source.root, mediaType);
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
    return this.source.onChange(listener);
  }

  private async file(): Promise<SourceFile | undefined> {
    await this.source.refresh();
    const file = this.source.files.get(this.source.root);
    return file && file.sizeBytes > 0 && file.sizeBytes <= MAX_MEDIA_BYTES ? file : undefined;
  }

  private description({ sizeBytes }: SourceFile): Quad[] {
    return this.outline
      .filter((quad) => quad[1] !== BYTES)
      .map((quad) => (quad[1] === CONTENT_SIZE ? [quad[0], quad[1], literal(sizeBytes)] : quad));
  }

  private async content(file: SourceFile): Promise<readonly Quad[]> {
    const quads = this.loaded?.stamp === file.stamp ? this.loaded.quads.deref() : undefined;
    if (quads) return quads;
    this.loading ??= this.load().finally(() => {
      this.loading = undefined;
    });
    return this.loading;
  }

  private async load(): Promise<readonly Quad[]> {
    for (let tries = 0; tries < READ_TRIES; tries++) {
      const file = await this.file();
      if (!file) break;
      const bytes = new Uint8Array(file.sizeBytes);
      await this.source.read(file, bytes, 0);
      if (!(await this.source.isUnchanged(file))) continue;
      const quads = mediaQuads(bytes, file.path, this.mediaType);
      this.loaded = { stamp: file.stamp, quads: new WeakRef(quads) };
      return quads;
    }
    return [];
  }
}
