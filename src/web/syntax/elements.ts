import type { Role, WrittenUrl } from './references.js';

/** For each element, the attributes that hold an address. */
const ADDRESSES = new Map(
  Object.entries<Readonly<Record<string, Role>>>({
    a: { href: 'link' },
    area: { href: 'link' },
    img: { src: 'asset' },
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
/** Where the many lazy loaders keep an address until its element scrolls into view. */
const LAZY_ATTRIBUTE = /^data-([\w-]+-)?(src|original|lazy|lazyload|echo|url|poster|bg|background(-image)?)$/;
const LOOKS_LIKE_ADDRESS = /^[^\s{}]*[./][^\s{}]*$/;
const IMAGE_ADDRESS = /^[^\s{}]+\.(png|jpe?g|gif|webp|avif|svg)(\?\S*)?$/i;
const REFRESH = /^(\s*([\d.]+)[\s;,]+(?:url\s*=\s*)?["']?)([^\s;,"'][^"']*)/i;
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
    } else if (LAZY_ATTRIBUTE.test(name)) add(name, value, lazyRoleOf(tagName, value));
    else if (tagName === 'link' && name === 'href') {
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
      const refresh = urlInRefresh(value);
      if (refresh) found.push({ ...refresh, attribute: name });
    }
  }
  return found;
}

/** The address in a `Refresh` header, or in the `<meta>` element that stands for one. */
export function urlInRefresh(value: string): WrittenUrl | undefined {
  const [, before = '', seconds, url] = REFRESH.exec(value) ?? [];
  const role = Number(seconds) <= MAX_REFRESH_SECONDS ? 'document' : 'link';
  return url === undefined ? undefined : { url, role, start: before.length, end: before.length + url.length };
}

/** Such attributes also hold ids and captions. On an element that loads nothing itself, only an image counts. */
function lazyRoleOf(tagName: string, value: string): Role | undefined {
  const role = tagName === 'script' ? undefined : ADDRESSES.get(tagName)?.src;
  if (role) return LOOKS_LIKE_ADDRESS.test(value) ? role : undefined;
  return IMAGE_ADDRESS.test(value) ? 'asset' : undefined;
}

/** What an element of one of the `TEXT_MODES` holds. Undefined for data and plain text, which name nothing. */
export function languageOf(element: HtmlElement): 'css' | 'script' | 'importMap' | undefined {
  if (element.tagName !== 'script') return element.tagName === 'style' ? 'css' : undefined;
  const type = attributeOf(element, 'type').trim().toLowerCase();
  if (type === 'importmap') return 'importMap';
  return /^$|module|(java|ecma|j)script/.test(type) ? 'script' : undefined;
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
