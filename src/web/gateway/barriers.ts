// The pages that a site shows in place of the one that was asked for: bot checks, cookie walls and logins. They come
// with status 200, so they are told by signs. Each sign needs a short page, which lets an article about them pass.
import { type HtmlFindings, isShell } from '../syntax/html.js';
import type { Scanned } from '../syntax/scan.js';

/** A barrier says less than this, even with a site's menus around it. */
const BARRIER_CHARACTERS = 1500;
/** On a page that says less than this, any sentence counts as much as a heading. */
const NOTICE_CHARACTERS = 300;
/** A bot check comes without its site's menus. */
const MAX_CHECK_LINKS = 10;

// Each of these is a whole sentence.
const BOT_CHECK_SENTENCE = anyOf(
  /checking (if the site connection is secure|your browser( before .*)?)/,
  /(please )?(making sure|verify(ing)?|confirm|prove)( that)? you(\S{1,3}re| are) (a human|human|not a (ro)?bot)(( by| to|,) .*)?/,
  /(sorry, )?we just need to make sure you(\S{1,3}re| are) not a robot/,
  /are you (a )?(human|(ro)?bot)/,
  /(human|bot) verification|robot check|client challenge|ddos-guard|pardon our interruption|vercel security checkpoint/,
  /(please )?(complete|solve) the (captcha|security check) to (continue|access .*)/,
  /please wait while your request is being verified/,
  /(please )?enable javascript and cookies to continue/,
);
const COOKIE_WALL_SENTENCE = anyOf(
  /cookies (are |must be )?(blocked|disabled|required|not enabled|turned off)( (in|on|by) your browser)?/,
  /(please|you must|you need to) (allow|enable|turn on) cookies( (to|in|and) .*)?/,
  /your browser (does not|doesn\S{1,3}t|is not set to) (accept|support|allow) cookies/,
);
const COOKIE_WALL_ADDRESS =
  /^https?:\/\/consent\.|\/(no[-_]?cookies?|cookies?[-_]?(absent|required|disabled|not[-_]?supported|wall))\b/i;
const LOGIN_ADDRESS =
  /^https?:\/\/(login|signin|sso|auth|accounts?|idp?)\.|\/(log-?in|sign-?in|sign_in|sso|saml2?|oauth2?|authorize|servicelogin)\b/i;

const SAVE_IT = 'save it from your browser into a provided folder';
export const BOT_CHECK = `its site shows a bot check in its place, which a gateway cannot pass; ${SAVE_IT}`;
export const NEEDS_LOGIN = `needs a login, and a gateway sends no cookies or passwords; ${SAVE_IT}`;
const NEEDS_COOKIES = `its site asks for cookies, and a gateway sends none; ${SAVE_IT}`;

interface Page {
  readonly url: string;
  readonly scanned?: Scanned | undefined;
}

/** Why a page is a bot check or a cookie wall, if it is one. */
export function barrierOf(html: HtmlFindings): string | undefined {
  if (html.textCharacters >= BARRIER_CHARACTERS) return undefined;
  const isNotice = html.textCharacters < NOTICE_CHARACTERS;
  const passages = isNotice ? [...html.headings, html.opening] : html.headings;
  const sentences = passages.flatMap((text) => text.split(/[.!?…]+(?:\s|$)|\n| \| /));
  const says = (pattern: RegExp): boolean =>
    sentences.some((sentence) => pattern.test(sentence.replace(/ +/g, ' ').trim()));
  const isOnlyCheck = isShell(html) && ((html.hasCaptcha && !html.hasTextField) || html.reloadsWithCookie);
  if (html.hasChallengeMark || isOnlyCheck) return BOT_CHECK;
  // A heading alone may be that of a short help page.
  if (!isNotice && (!html.isActive || html.linkCount > MAX_CHECK_LINKS)) return undefined;
  if (says(BOT_CHECK_SENTENCE)) return BOT_CHECK;
  return isNotice && says(COOKIE_WALL_SENTENCE) ? NEEDS_COOKIES : undefined;
}

/** Why the page that `url` has sent the browser on to is not the one that was asked for, if it is not. */
export function detourOf(url: string, page: Page): string | undefined {
  if (page.url === url) return undefined;
  const [address = '', query] = page.url.split('?');
  const html = page.scanned?.html;
  // A site that turns a reader away notes in the query where they were going. A moved article has no need to.
  const maxCharacters = html?.hasTextField ? BARRIER_CHARACTERS : NOTICE_CHARACTERS;
  const mayBeBarrier = html && (html.textCharacters < maxCharacters || html.hasPasswordField || query);
  const isSentTo = (pattern: RegExp): boolean =>
    Boolean(mayBeBarrier) && pattern.test(address) && !pattern.test(url);
  if (isSentTo(COOKIE_WALL_ADDRESS)) return NEEDS_COOKIES;
  return isSentTo(LOGIN_ADDRESS) || (isLoginForm(page) && !LOGIN_ADDRESS.test(url))
    ? `it ${NEEDS_LOGIN}`
    : undefined;
}

export function isLoginForm({ scanned }: Page): boolean {
  return scanned?.html?.hasPasswordField === true && scanned.html.textCharacters < BARRIER_CHARACTERS;
}

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(`^(${patterns.map(({ source }) => source).join('|')})$`, 'i');
}
