import type { Role, WrittenUrl } from './references.js';

/** For each element, the attributes that hold an address. */
const ADDRESSES = new Map(
  Object.entries<Readonly<Record<string, Role>>>({
    a: { href: 'link' },
    area: { href: 'link' },
    // The `data-` ones are where lazy loaders keep an image until it scrolls into view.
    img: { src: 'asset', 'data-src': 'asset' },
    input: { src: 'asset' },
    video: { src: 'asset', poster: 'asset' },
    audio: { src: 'asset' },
    source: { src: 'asset' },
    track: { src: 'asset' },
    script: { src: 'script' },
    iframe: { src: 'document' },
    frame: { src: 'document' },
    embed: { src: 'document' },
    object: { data: 'document' },
    image: { href: 'asset', 'xlink:href': 'asset' },
    use: { href: 'asset', 'xlink:href': 'asset' },
    feimage: { href: 'asset', 'xlink:href': 'asset' },
    body: { background: 'asset' },
    table: { background: 'asset' },
    td: { background: 'asset' },
  }),
);
/** An address may hold commas, and ends at a space. Its size, if it has one, runs to the next comma. */
const SRCSET_CANDIDATE = /([^\s,](?:\S*[^\s,])?)(?:,+|\s[^,]*|$)/g;
const REFRESH = /^(\s*([\d.]+)\s*[;,]\s*(?:url\s*=\s*)?["']?)([^"']+)/i;
/** A page that moves on within this many seconds is a redirect. */
const MAX_REFRESH_SECONDS = 10;

/** A start tag or an element, as parse5 gives either. */
export interface HtmlElement {
  readonly tagName: string;
  readonly attrs: readonly { readonly name: string; readonly value: string }[];
}

/** The addresses in an element's attributes, but for `style` and `srcdoc`. A span is within its attribute's value. */
export function urlsInElement(element: HtmlElement): (WrittenUrl & { readonly attribute: string })[] {
  const { tagName, attrs } = element;
  const roles = ADDRESSES.get(tagName);
  const found: ReturnType<typeof urlsInElement> = [];
  const add = (attribute: string, url: string, role: Role | undefined, start = 0): void => {
    if (role) found.push({ attribute, url, role, start, end: start + url.length });
  };
  for (const { name, value } of attrs) {
    if (roles && Object.hasOwn(roles, name)) add(name, value, roles[name]);
    else if (name.endsWith('srcset')) {
      for (const { 1: url = '', index } of value.matchAll(SRCSET_CANDIDATE)) add(name, url, 'asset', index);
    } else if (tagName === 'link' && name === 'href') {
      add(
        name,
        value,
        roleOfLink(attributeOf(element, 'rel').toLowerCase().split(/\s+/), attributeOf(element, 'as')),
      );
    } else if (
      tagName === 'meta' &&
      name === 'content' &&
      /^refresh$/i.test(attributeOf(element, 'http-equiv'))
    ) {
      const [, before = '', seconds, url] = REFRESH.exec(value) ?? [];
      if (url) add(name, url, Number(seconds) <= MAX_REFRESH_SECONDS ? 'document' : 'link', before.length);
    }
  }
  return found;
}

/** Empty if it is absent. */
export function attributeOf({ attrs }: HtmlElement, wanted: string): string {
  return attrs.find(({ name }) => name === wanted)?.value ?? '';
}

function roleOfLink(relations: readonly string[], as: string): Role | undefined {
  if (relations.includes('stylesheet')) return 'style';
  if (relations.includes('modulepreload')) return 'script';
  if (relations.includes('preload')) return as === 'style' || as === 'script' ? as : 'asset';
  return relations.some((each) => each.endsWith('icon') || each === 'manifest') ? 'asset' : undefined;
}
