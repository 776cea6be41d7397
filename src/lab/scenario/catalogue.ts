import { measureBytes } from '../../model/answer.js';
import type { Provider } from '../../model/provider.js';
import { Query } from '../../model/query.js';
import { namesOfQuery, offers } from '../../model/topics.js';

const EVERYTHING = new Query(null, null, null);

/** What people can ask for in a scenario: all about each subject that a provider holds. */
export class Catalogue {
  private readonly byName = new Map<string, Query[]>();

  private constructor(
    private readonly providers: readonly Provider[],
    readonly items: readonly Query[],
  ) {
    for (const item of items) {
      for (const name of new Set(namesOfQuery(item))) {
        if (!this.byName.get(name)?.push(item)) this.byName.set(name, [item]);
      }
    }
  }

  static async of(providers: readonly Provider[]): Promise<Catalogue> {
    const subjects = new Set<string>();
    for (const provider of providers) {
      for (const [subject] of (await provider.answer(EVERYTHING))?.quads ?? []) subjects.add(subject);
    }
    const named = [...subjects].filter((subject) => !subject.startsWith('_:'));
    return new Catalogue(
      providers,
      named.map((subject) => new Query(subject, null, null)),
    );
  }

  about(topic: string): readonly Query[] {
    return this.byName.get(topic) ?? [];
  }

  offers(query: Query): boolean {
    return this.providers.some((provider) => offers(provider.topics(), query));
  }

  /** The size of the answer; 0 if there is none. */
  async bytesOf(query: Query): Promise<number> {
    for (const provider of this.providers) {
      const provided = await provider.answer(query);
      if (provided) return provided.sizeBytes ?? measureBytes(provided.quads, provided.scope);
    }
    return 0;
  }
}
