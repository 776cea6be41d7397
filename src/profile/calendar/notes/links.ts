import { decodeHTMLStrict } from 'entities/decode';
import { parsePageUrl } from '../../../formats/page-url.js';
import { isHtml, noteOf, RULED_LINE, textOfHtml } from './text.js';
import { unwrapped } from './wrapped-links.js';

const MAX_LINKS = 20;
/** How much of the text before a link is taken to say what it is for. */
const LABEL_CHARACTERS = 80;

const URL_IN_TEXT = /\bhttps?:\/\/[^\s<>"]+/gi;
const ANCHOR = /<a\s[^<>]{0,2000}?\bhref\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))[^<>]*>/gi;
const CALL_HOST =
  /(^|\.)(zoom\.(us|com)|zoomgov\.com|webex\.com|gotomeeting\.com|gotowebinar\.com|goto\.com|gotomeet\.me|bluejeans\.com|whereby\.com|chime\.aws|skype\.com|lync\.com|8x8\.vc|tel\.meet|join\.me|discord\.gg|teams\.(microsoft\.(com|us)|live\.com|cloud\.microsoft)|(facetime\.apple|hangouts\.google)\.com)$|^(meet|jitsi|bbb|dialin)\./;
const CALL_ADDRESS =
  /^(aka\.ms\/JoinTeams|(www\.)?microsoft\.com\/([\w-]+\/){0,2}microsoft-teams\/download|support\.google\.com\/meet\b|support\.google\.com\/a\/users\/answer\/9282720|(calendar|www)\.google\.com\/calendar\/|g\.co\/calendar|app\.slack\.com\/huddle)|\/(meetup-join|wc\/join|j\/\d{9,})/i;
/** A request to one of these would do something in the owner's name. */
const ACTION_ADDRESS =
  /unsub|opt[-_]?out|list-manage\.com\/(profile|vcard)|[/=](rsvp|cancel(lations?)?|reschedul(e|ings?)|decline|accept|respond|log-?out|abmelden)(?![\w-])/i;
const ACTION_LABEL =
  /unsubscribe|opt[ -]?out|stop receiving|email preferences|abmelden|abbestellen|désabonner|désinscri|\bjoin\b.{0,30}\b(meeting|call|webinar|video)\b/i;

/**
 * The web pages that an event links to in its unfolded notes and in its `headings`, the title and the location, but
 * for calls and for links that act when they are opened.
 */
export function linksIn(properties: readonly string[], headings: readonly string[]): string[] {
  const wanted = new Set<string>();
  const unwanted = new Set<string>();
  const texts = headings.map((text) => ({ name: 'DESCRIPTION', text }));
  for (const { name, text } of [...properties.map(noteOf), ...texts]) {
    const isForCall = /CONFERENCE|MEETING/.test(name);
    const isLone = name !== 'DESCRIPTION' && name !== 'X-ALT-DESC';
    for (const { address, label } of isLone ? [{ address: text.trim(), label: '' }] : labelledLinks(text)) {
      const url = pageOf(address);
      if (url !== undefined)
        (isForCall || isCall(url) || ACTION_LABEL.test(label) || isAction(url) ? unwanted : wanted).add(url);
    }
  }
  return [...wanted].filter((url) => !unwanted.has(url)).slice(0, MAX_LINKS);
}

function isAction(url: string): boolean {
  const { hostname, pathname, search } = new URL(url);
  return ACTION_ADDRESS.test(hostname + pathname + search);
}

function isCall(url: string | undefined): boolean {
  if (url === undefined) return false;
  const { hostname, pathname, search, searchParams } = new URL(url);
  const address = hostname + pathname + search;
  // Mimecast and Sophos hide a link's address, and give only its domain.
  const domain = searchParams.get('domain') ?? searchParams.get('d') ?? '';
  return CALL_HOST.test(hostname) || CALL_HOST.test(domain) || CALL_ADDRESS.test(address);
}

/** Each link with the words that go with it: those that lead up to it in its sentence, and those of its anchor. */
function labelledLinks(description: string): { address: string; label: string }[] {
  const anchors: string[] = [];
  // An anchor becomes a mark behind its words, as a link would stand in plain text.
  const marked = (piece: string): string => {
    const [anchor] = piece.matchAll(ANCHOR);
    if (!anchor) return piece;
    return `${piece} https://anchor.invalid/${anchors.push(decodeHTMLStrict(anchor[1] ?? anchor[2] ?? anchor[3] ?? '')) - 1} `;
  };
  const text = isHtml(description)
    ? textOfHtml(
        description
          .split(/<\/a\s*>/i)
          .map(marked)
          .join(''),
      )
    : description;
  // Beside the call's own link, a dial-in block has those for help, downloads and the sender's legal notices.
  return text.split(RULED_LINE).flatMap((section, index, { length }) => {
    const links = linksInText(section, anchors);
    const isRuledOff = index > 0 && index < length - 1;
    return isRuledOff && links.some(({ address }) => isCall(pageOf(address))) ? [] : links;
  });
}

function linksInText(text: string, anchors: readonly string[]): { address: string; label: string }[] {
  const found: { address: string; label: string }[] = [];
  let from = 0;
  for (const { 0: written, index } of text.matchAll(URL_IN_TEXT)) {
    const before = text.slice(Math.max(from, index - LABEL_CHARACTERS), index).trimEnd();
    const after =
      /^>?[ \t]+(to|zum) .{0,20}/i.exec(
        text.slice(index + written.length, index + written.length + 30),
      )?.[0] ?? '';
    const anchor = /^https:\/\/anchor\.invalid\/(\d+)$/.exec(written)?.[1];
    const address = anchor === undefined ? withoutPunctuation(written) : (anchors[Number(anchor)] ?? '');
    found.push({ address, label: `${before.split(/\n|[.!?] /).at(-1)} ${after}` });
    from = index + written.length;
  }
  return found;
}

/** A bracket at the end is part of the address only if the address opens it. */
function withoutPunctuation(address: string): string {
  let end = address.length;
  const opens = (mark: string): boolean =>
    address.includes(mark === ')' ? '(' : '[') && address.indexOf(mark) === end - 1;
  while (
    /[.,;:!?'*…”’]/.test(address[end - 1] ?? '') ||
    (/[)\]]/.test(address[end - 1] ?? '') && !opens(address[end - 1] as string))
  )
    end--;
  return address.slice(0, end);
}

/** Undefined for one that cannot be packed. */
function pageOf(address: string): string | undefined {
  try {
    return parsePageUrl(unwrapped(address));
  } catch {
    return undefined;
  }
}
