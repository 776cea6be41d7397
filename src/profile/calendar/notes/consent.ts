// Anyone can send an invitation, and it lands in the calendar unasked. Its links are fetched only if the owner made
// the event or accepted it, and one that the owner declined is left out.

import type { Calendar, IcalComponent } from '../parse.js';
import { splitProperty } from './text.js';

export const PEOPLE_PROPERTIES = /^(ORGANIZER|ATTENDEE|X-MICROSOFT-CDO-BUSYSTATUS)[;:]/i;

/** `unknown`: it depends on which of its people the owner is. */
export type Consent = 'given' | 'declined' | 'withheld' | 'unknown';

export interface Person {
  readonly isOrganizer: boolean;
  readonly addresses: readonly string[];
  readonly name: string | undefined;
  readonly hasAccepted: boolean;
  readonly hasDeclined: boolean;
}

const MAX_GUESTS = 20;
const MAX_GUEST_CHARACTERS = 200;

/**
 * The owner's addresses: those in the profile, else the calendar's name as Google gives it, else the one address
 * that is in every event with people in it, if there are several such events.
 */
export function ownersOf({ names, events }: Calendar, emails: readonly string[]): readonly string[] {
  if (emails.length > 0) return emails;
  const named = names.filter((name) => /^[^\s@]+@[^\s@]+$/.test(name));
  if (named.length > 0) return named.map((name) => name.toLowerCase());
  const lists = events
    .map((event) => peopleOf(event).flatMap(({ addresses }) => addresses))
    .filter((list) => list.length > 1);
  const everywhere = [...new Set(lists[0])].filter((address) =>
    lists.every((list) => list.includes(address)),
  );
  return lists.length > 1 && everywhere.length === 1 ? everywhere : [];
}

export function consentTo(
  event: IcalComponent,
  people: readonly Person[],
  owners: readonly string[],
): Consent {
  // Outlook leaves the people out of a published calendar, and shows an unanswered invitation as tentative.
  if (people.length === 0)
    return event.people.some((line) => /BUSYSTATUS:TENTATIVE/i.test(line)) ? 'withheld' : 'given';
  const owner = people.filter(({ addresses }) => addresses.some((address) => owners.includes(address)));
  const invited = owner.filter(({ isOrganizer }) => !isOrganizer);
  if (invited.length > 0 && invited.every(({ hasDeclined }) => hasDeclined)) return 'declined';
  if (owner.some(({ isOrganizer }) => isOrganizer) || invited.some(({ hasAccepted }) => hasAccepted))
    return 'given';
  if (owners.length > 0) return 'withheld';
  const organizer = people.find(({ isOrganizer }) => isOrganizer)?.addresses ?? [];
  const guests = people.filter(({ addresses }) => !addresses.some((address) => organizer.includes(address)));
  return guests.length > 0 && guests.every(({ hasAccepted }) => hasAccepted) ? 'given' : 'unknown';
}

/**
 * The organizer and the attendees but the owner, each as `Name <address>`, or as one of the two. A colleague's domain
 * says nothing of what the event is about, and is left out.
 */
export function guestsOf(people: readonly Person[], owners: readonly string[]): string[] {
  const guests = new Map<string, string>();
  for (const { name, addresses } of people) {
    if (addresses.some((each) => owners.includes(each))) continue;
    const address = addresses.find((each) => each.includes('@')) ?? '';
    const [user, domain] = address.split('@');
    const called = name?.includes('@') ? undefined : name;
    const isOutsider = domain !== undefined && !owners.some((owner) => owner.endsWith(`@${domain}`));
    const text = isOutsider ? (called ? `${called} <${address}>` : address) : called || user;
    if (text) guests.set(address || text, text.slice(0, MAX_GUEST_CHARACTERS).trim());
  }
  return [...guests.values()].slice(0, MAX_GUESTS);
}

/** A changed instance that names nobody has the people of its series, and their answers. */
export function peopleIn(event: IcalComponent, master: IcalComponent): Person[] {
  const own = peopleOf(event);
  return own.length > 0 ? own : peopleOf(master);
}

function peopleOf({ people }: IcalComponent): Person[] {
  return people.map(splitProperty).flatMap(({ name, parameters, value }) => {
    if (name.startsWith('X-')) return [];
    // A name in quotes may hold anything, such as ";PARTSTAT=ACCEPTED".
    const plain = parameters.replace(/"[^"]*"/g, (quoted) =>
      /[;=]/.test(quoted) ? '' : quoted.slice(1, -1),
    );
    // Apple puts an identifier in the value, and the address in a parameter.
    const written = [value.trim().replace(/^mailto:/i, ''), /;EMAIL=([^;]+)/i.exec(plain)?.[1] ?? ''];
    const addresses = [...new Set(written.filter(Boolean).map((address) => address.toLowerCase()))];
    const [, quoted, bare] = /;CN=(?:"([^"]*)"|([^;]*))/i.exec(parameters) ?? [];
    return {
      name: (quoted ?? bare)?.replace(/[\s\p{Cc}]+/gu, ' ').trim(),
      isOrganizer: name === 'ORGANIZER',
      addresses,
      hasAccepted: /;PARTSTAT=ACCEPTED(;|$)/i.test(plain),
      hasDeclined: /;PARTSTAT=DECLINED(;|$)/i.test(plain),
    };
  });
}
