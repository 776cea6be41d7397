import { createHmac } from 'node:crypto';
import { BoundedMap } from '../../util/bounded-map.js';

/** With the digest, it stays within the 63 characters of a host name's label. */
const READABLE_CHARACTERS = 36;
const DIGEST_CHARACTERS = 24;
const MAX_NAMES = 10_000;

/**
 * Names each web origin by one label under `.localhost`, such as `example-org-3f2a…`. Any page on the web can make the
 * browser ask for such a name, so it holds a keyed digest: nobody can guess it to learn or change what is packed.
 */
export class SiteNames {
  private readonly origins = new BoundedMap<string, string>(MAX_NAMES);

  /** With the same secret, names are the same after a restart, and bookmarks and a site's own storage last. */
  constructor(private readonly secret: string) {}

  nameOf(origin: string): string {
    const readable = new URL(origin).hostname
      .replace(/[^a-z\d]+/g, '-')
      .slice(0, READABLE_CHARACTERS)
      .replace(/^-|-$/g, '');
    const digest = createHmac('sha256', this.secret).update(origin).digest('hex');
    const name = `${readable || 'site'}-${digest.slice(0, DIGEST_CHARACTERS)}`;
    this.origins.set(name, origin);
    return name;
  }

  /** Undefined unless `nameOf` has given this name. */
  originOf(name: string): string | undefined {
    return this.origins.get(name);
  }
}
