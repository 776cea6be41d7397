// Anyone can send an invitation, and it lands in the calendar unasked. Its links are fetched only if the owner made
// the event or accepted it.

import type { Calendar, IcalComponent } from '../parse.js';
import { splitProperty } from './text.js';

export const PEOPLE_PROPERTIES = /^(ORGANIZER|ATTENDEE|X-MICROSOFT-CDO-BUSYSTATUS)[;:]/i;

/** `unknown`: it depends on which of its people the owner is. */
export type Consent = 'given' | 'withheld' | 'unknown';

interface Person {
  readonly isOrganizer: boolean;
  readonly addresses: readonly string[];
  readonly hasAccepted: boolean;
}

/**
 * The owner's addresses: those in the profile, else the calendar's name as Google gives it, else the one address
 * that is in every event with people in it, if there are several such events.
 */
export function ownersOf({ name = '', events }: Calendar, emails: readonly string[]): readonly string[] {
  if (emails.length > 0) return emails;
  if (/^[^\s@]+@[^\s@]+$/.test(name)) return [name.toLowerCase()];
  const lists = events
    .map((event) => peopleOf(event).flatMap(({ addresses }) => addresses))
    .filter((list) => list.length > 1);
  const everywhere = [...new Set(lists[0])].filter((address) =>
    lists.every((list) => list.includes(address)),
  );
  return lists.length > 1 && everywhere.length === 1 ? everywhere : [];
}

/** A changed instance that names nobody is answered as its series is. */
export function consentTo(event: IcalComponent, master: IcalComponent, owners: readonly string[]): Consent {
  const own = peopleOf(event);
  const people = own.length > 0 ? own : peopleOf(master);
  // Outlook leaves the people out of a published calendar, and shows an unanswered invitation as tentative.
  if (people.length === 0)
    return event.people.some((line) => /BUSYSTATUS:TENTATIVE/i.test(line)) ? 'withheld' : 'given';
  const owner = people.filter(({ addresses }) => addresses.some((address) => owners.includes(address)));
  const invited = owner.filter(({ isOrganizer }) => !isOrganizer);
  if (owner.some(({ isOrganizer }) => isOrganizer) || invited.some(({ hasAccepted }) => hasAccepted))
    return 'given';
  if (owners.length > 0) return 'withheld';
  const organizer = people.find(({ isOrganizer }) => isOrganizer)?.addresses ?? [];
  const guests = people.filter(({ addresses }) => !addresses.some((address) => organizer.includes(address)));
  return guests.length > 0 && guests.every(({ hasAccepted }) => hasAccepted) ? 'given' : 'unknown';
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
    return {
      isOrganizer: name === 'ORGANIZER',
      addresses,
      hasAccepted: /;PARTSTAT=ACCEPTED(;|$)/i.test(plain),
    };
  });
}
