/**
 * The library's messages name no command, so the command line puts one into each phrase that gives a fix. No phrase
 * matches its own result, since a message may pass through here twice.
 */
const FIXES: readonly (readonly [phrase: RegExp, withCommand: string])[] = [
  [/raise the cache size to ([\d.]+ ?[A-Za-z]+)/g, 'start the agent with --cache-size $1'],
  [/raise the cache size/g, 'raise --cache-size'],
  [/raise its provider's time to live/g, "raise its provider's --ttl"],
  [/\bpack (again|now)\b/g, 'run "daypack pack"'],
  [/list the files/g, 'run "daypack ls"'],
  [/see its status/g, 'see "daypack status" there'],
  [/see the status/g, 'see "daypack status"'],
  [/pair (the devices|again)(?!,? with)/g, '$& with "daypack pair"'],
  [/start a gateway for (https?:\/\/)/g, 'start an agent with --gateway $1'],
  [/start a gateway/g, 'start an agent with --gateway'],
  [/let it accept edits/g, 'start it with --accept-edits'],
  [/check the profile to see/g, 'run "daypack profile check" to see'],
  [/import it to make a profile/g, 'run "daypack profile import" to make a profile'],
  [/give your address as dp:email/g, 'give your address with "profile import --email", or as dp:email'],
  [/free something/g, 'make room with "daypack free"'],
  [/accept a stale answer/g, 'ask with --stale'],
  [/\bprovide it( again)?(?=[.;"]|$)/g, '$& with --provide'],
];

/** The fields of a reply that hold a message, or a list of them. */
const MESSAGE_FIELDS = new Set([
  'message',
  'verdict',
  'reason',
  'notice',
  'headline',
  'cause',
  'text',
  'warnings',
]);

export function withCommands(message: string): string {
  return FIXES.reduce((text, [phrase, withCommand]) => text.replace(phrase, withCommand), message);
}

/** Parses a reply. Its messages get their commands, and its data stays as it is. */
export function parseWithCommands(json: string): unknown {
  // A reviver makes parsing several times slower, and most replies name no fix.
  if (withCommands(json) === json) return JSON.parse(json);
  const revise = (item: unknown): unknown => (typeof item === 'string' ? withCommands(item) : item);
  return JSON.parse(json, (field, value: unknown) => {
    if (!MESSAGE_FIELDS.has(field)) return value;
    return Array.isArray(value) ? value.map(revise) : revise(value);
  });
}
