import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readRdf } from '../../src/formats/rdf/reader.js';
import { loadProfile } from '../../src/node/files/load.js';
import { packagePath } from '../../src/node/paths.js';
import { checkProfile } from '../../src/profile/read.js';
import { CLASSES, dp, predicateFor } from '../../src/profile/vocabulary.js';
import { formatDays, parseClock, parseDays } from '../../src/profile/week.js';
import { machineZone } from '../../src/profile/zone.js';
import { HEADER, profileIn, profileOf } from '../support/profiles.js';

test.each(['stockbroker', 'seller', 'driver', 'student'])('the %s has a slot on each day', async (name) => {
  const { slots, activities } = await loadProfile(packagePath(`profiles/${name}.ttl`));
  expect(new Set(slots.flatMap(({ weekdays }) => weekdays)).size).toBe(7);
  expect(activities.filter(({ needs }) => needs.length === 0)).toEqual([]);
});

test('the vocabulary file and the manual cover every property', async () => {
  const { quads } = await readRdf(readFileSync(packagePath('profiles/vocabulary.ttl'), 'utf8'), {
    file: 'v',
  });
  const described = quads
    .filter((quad) => quad[1].endsWith('domainIncludes'))
    .map((quad) => `${quad[2]} ${quad[0]}`);
  const known = Object.entries(CLASSES).flatMap(([name, all]) =>
    all.map((each) => `${dp(name)} ${/^(lat|long)$/.test(each) ? dp(each) : predicateFor(each)}`),
  );
  expect(described.sort()).toEqual(known.sort());
  const manual = readFileSync(packagePath('docs/profiles.md'), 'utf8');
  expect(
    Object.values(CLASSES)
      .flat()
      // The manual gives the terms of Prabhu et al. (2002) as a range.
      .filter((name) => !/(Hrs|Mins|Secs)$|^state$/.test(name))
      .filter((name) => !new RegExp(`[\`:]${name}\``, 'i').test(manual)),
  ).toEqual([]);
  await profileIn(/```turtle\n(.*?)```/s.exec(manual)[1]);
});

test('reads every kind of statement', async () => {
  const profile = await profileOf(`
    :me dp:likes "Jazz", :clinic ; dp:dislikes "ads" ; dp:belief [ dp:name "weather" ; dp:subject ex:sky ] .
    :home a dp:Place ; geo:lat 52.5 ; geo:long 13.4 ; dp:radiusMetres 80 .
    :clinic dp:private true ; dp:topic "Health" ; dp:place :home ; dp:confidence 0.5 ;
      dp:needs ex:a, [ dp:predicate "ex:p" ; dp:object "x" ; dp:standing true ], [ dp:category "pharmacy" ; dp:k 2 ; dp:by "road" ] .
    [] dp:days "Fri-Mon" ; dp:start "10 pm" ; dp:end "24:00" ; dp:activity :clinic, "CLINIC", "tea" .`);
  expect(profile).toMatchObject({
    likes: ['jazz', 'clinic', 'health'],
    dislikes: ['ads'],
    beliefs: [{ name: 'weather', query: { subject: '<http://example.org/sky>' } }],
    places: [{ name: 'home', at: { lat: 52.5, lon: 13.4 }, radiusMetres: 80 }],
    slots: [{ weekdays: [1, 5, 6, 7], startSecond: 79_200, endSecond: 0, activities: ['clinic', 'tea'] }],
  });
  expect(profile.activities[0]).toEqual({
    name: 'clinic',
    private: true,
    topics: ['health'],
    place: 'home',
    confidence: 0.5,
    needs: [
      { query: { subject: '<http://example.org/a>' }, standing: false },
      { query: { predicate: '<http://example.org/p>', object: '"x"' }, standing: true },
      { query: { category: 'pharmacy', k: 2, by: 'road' }, standing: false },
    ],
  });
});

const daml = `<p:Time rdf:ID="t"><p:starthrs>07</p:starthrs><p:startmins>30</p:startmins><p:endhrs>08</p:endhrs>
  <p:hasLocation><p:Location rdf:ID="l"><p:city>Krems</p:city><p:zipcode>3500</p:zipcode></p:Location></p:hasLocation>
  <p:hasActivity><p:Activity rdf:ID="a"><p:name>tea</p:name></p:Activity></p:hasActivity></p:Time>`;

test.each([
  ['a DAML fragment', daml],
  [
    'DAML',
    `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:p="http://example.org/p.daml#">${daml}</rdf:RDF>`,
  ],
  [
    'JSON-LD',
    '{"@context": {"@vocab": "urn:mine:"}, "start": "07:30", "end": "08:00", "activity": "tea", "place": {"name": "Krems"}}',
  ],
  [
    'N-Triples',
    Object.entries({ start: '07:30', end: '08:00', activity: 'tea', place: 'Krems' })
      .map(([p, o]) => `_:s <urn:daypack:${p}> "${o}" .`)
      .join('\n'),
  ],
  [
    'schema.org terms',
    '@prefix s: <https://schema.org/> . [] a <urn:daypack:Slot> ; s:startTime "07:30:00" ; s:endTime "08:00:00" ; s:location [ s:name "Krems" ] ; <urn:daypack:activity> "tea" .',
  ],
])('reads %s', async (_, text) => {
  expect(await profileIn(text)).toMatchObject({
    zone: machineZone(),
    slots: [
      {
        weekdays: [1, 2, 3, 4, 5, 6, 7],
        startSecond: 27_000,
        endSecond: 28_800,
        activities: ['tea'],
        place: 'Krems',
      },
    ],
  });
});

test('passes over triples that are not its own', async () => {
  const profile = await profileOf(`
    ex:trip ex:start "Paris" ; ex:note "x" . :a a dp:Activity ; ex:colour "red" ; <http://purl.org/dc/terms/subject> "y" .`);
  expect(profile).toMatchObject({ slots: [], activities: [{ name: 'a' }] });
});

const slot = (rest) => `[] a dp:Slot ; dp:activity "a" ;\n${rest} .`;
const timed = (rest) => slot(`dp:start "08:00" ; dp:end "09:00" ; ${rest}`);

test.each([
  [slot('dp:strat "08:00" ;\ndp:end "09:00"'), 3, /"strat" is not a property.*did you mean "start"/],
  [':a a dp:Activity ;\ndp:neds\n[ dp:subject ex:a ] .', 3, /did you mean "needs"/],
  [':a a dp:Activty .', 2, /not a class.*did you mean "Activity"/],
  ['[] a ex:Time ; ex:hasActivity "a" ; ex:endhrs 9 ;\nex:starthr 8 .', 3, /did you mean "startHrs"/],
  [slot('dp:start "25:00" ; dp:end "09:00"'), 3, /"25:00" is not a time of day/],
  [slot('dp:start "08:00"'), 2, /no "end"/],
  [slot('dp:start "08:00", "08:30" ; dp:end "09:00"'), 3, /more than once/],
  [slot('dp:start "2026-02-30"'), 3, /not a date/],
  [slot('dp:start "2026-02-03T10:00" ; dp:end "2026-02-02T10:00"'), 3, /before the start/],
  [slot('dp:start "2026-02-03" ; dp:repeat "FREQ=SECONDLY"'), 3, /over the limit/],
  [slot('dp:start "2026-02-03" ; dp:repeat "FREQ=DAILY;INTERVAL=0"'), 3, /INTERVAL must be/],
  [slot('dp:start "2026-02-03" ; dp:repeat "FREQ=WEEKLY;BYDAYS=MO"'), 3, /did you mean "BYDAY"/],
  [timed('dp:days "Mon-Firday"'), 3, /did you mean "Friday"/],
  [timed('dp:zone "Europe/Berlim"'), 3, /did you mean "Europe\/Berlin"/],
  [timed('dp:zone "new york"'), 3, /did you mean "America\/New_York"/],
  [timed('dp:needs ex:a'), 3, /belongs on the class Activity/],
  [`:driving a dp:Activity . ${timed('dp:activity :drivng')}`, 3, /did you mean "driving"/],
  [`:home a dp:Place . ${timed('dp:activity :home')}`, 3, /is of class Place/],
  ['[] dp:start "08:00" ; dp:end "09:00" .', 2, /no "activity"/],
  [':p a dp:Place ; geo:lat 95 ; geo:long 0 .', 2, /from -90 to 90/],
  [':p a dp:Place ; geo:lat 5 .', 2, /both "lat" and "long"/],
  [':a dp:needs "traffic" .', 2, /not an IRI.*"topic"/],
  [':a dp:needs [ dp:standing true ] .', 2, /needs either/],
  [':a dp:needs [ dp:category "x" ; dp:k 1.5 ] .', 2, /k is wrong/],
  [':a dp:private "maybe" .', 2, /true or false/],
  [timed('dp:place " "'), 3, /place has no "name"/],
  [':you a dp:Profile .', 2, /one profile/],
])('reports just the one mistake in %j', async (body, line, message) => {
  expect(await checkProfile(HEADER + body, 'p.ttl')).toEqual({
    problems: [{ line, message: expect.stringMatching(message) }],
  });
});

test.each(['', '<urn:a> <urn:b> <urn:c> .'])('%j is not a profile', async (text) => {
  expect((await checkProfile(text, 'p.ttl')).problems[0].message).toMatch(/describes no profile/);
});

test('reads days and times as people write them', () => {
  const days = ['weekdays', 'Monday to Friday', 'MO,TU, we;Thurs fri', 'mon – fri']
    .map(parseDays)
    .map(formatDays);
  expect(days).toEqual(Array(4).fill('Mon-Fri'));
  expect(formatDays(parseDays('Saturdays and Sundays'))).toBe('Sat Sun');
  expect(['12am', '12:30 PM', '8.05', '08:00:30'].map(parseClock)).toEqual([0, 45_000, 29_100, 28_830]);
});
