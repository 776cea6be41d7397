const MAX_SENTENCES = 10;
const MAX_NAMED_URLS = 3;
const MAX_URL_CHARACTERS = 200;
const MAX_CAUSE_CHARACTERS = 500;

/** The addresses that were left out of a page, grouped by cause. */
export class Omissions {
  private readonly byCause = new Map<string, Set<string>>();

  add(url: string, cause: string): void {
    this.byCause.set(cause, (this.byCause.get(cause) ?? new Set<string>()).add(url));
  }

  /** One for each cause, such as `could not get a, b, c and 4 more: its site replied with status 503`. */
  sentences(verb: string): string[] {
    const all = [...this.byCause].map(([cause, urls]) => {
      const named = [...urls]
        .sort()
        .slice(0, MAX_NAMED_URLS)
        .map((url) => url.slice(0, MAX_URL_CHARACTERS));
      const more = urls.size > named.length ? ` and ${urls.size - named.length} more` : '';
      return `${verb} ${named.join(', ')}${more}: ${cause.slice(0, MAX_CAUSE_CHARACTERS)}`;
    });
    const rest = all.sort().splice(MAX_SENTENCES).length;
    return rest > 0 ? [...all, `${verb} others, for ${rest} more causes`] : all;
  }
}
