import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import { parseQuery } from '../../src/model/query.js';
import { learnProfile, mergeProfiles, observationOf } from '../../src/profile/learn.js';
import { emptyProfile } from '../../src/profile/model.js';

const zone = 'America/New_York';
// A Monday; the clocks change 13 days later.
const first = DateTime.fromISO('2025-02-24', { zone });
const at = (day, hour, minute = 0) => first.plus({ days: day }).set({ hour, minute }).toMillis();
const days = (from, to, weekdays = [1, 2, 3, 4, 5, 6, 7]) =>
  Array.from({ length: to - from }, (_, index) => from + index).filter((day) =>
    weekdays.includes((day % 7) + 1),
  );
const about = (name) => ({ subject: `<urn:x:${name}>` });
const learn = (observations, day, more = {}) =>
  learnProfile(observations, { zone, now: at(day, 0), ...more });
const hours = (profile) =>
  profile.slots.map((slot) => [
    slot.activities[0],
    slot.weekdays.join(''),
    slot.startSecond / 3600,
    slot.endSecond / 3600,
  ]);
const needs = (profile, name) =>
  profile.activities.find((activity) => activity.name === name)?.needs.map((need) => need.query.subject);
const GYM = { lat: 40.75, lon: -73.99 };
const gym = days(0, 28, [1, 3, 5]).map((day) => ({
  at: at(day, 18, (day * 7) % 30),
  activity: 'Gym',
  query: about('classes'),
  location: { lat: GYM.lat + (day % 3) * 0.0003, lon: GYM.lon },
}));
const work = (more = {}) => ({
  ...emptyProfile(zone),
  activities: [
    { name: 'Work', private: false, topics: [], needs: [{ query: about('mail'), standing: true }], ...more },
  ],
  slots: [
    { kind: 'weekly', activities: ['Work'], weekdays: [1, 2, 3, 4, 5], startSecond: 32400, endSecond: 61200 },
  ],
});

describe('learnProfile', () => {
  it('finds a slot, a place and a need, on the wall clock across a change of time', () => {
    const profile = learn(gym, 28);
    expect(hours(profile)).toEqual([['Gym', '135', 18, 18.5]]);
    expect(needs(profile, 'Gym')).toEqual(['<urn:x:classes>']);
    expect(profile.places).toHaveLength(1);
    expect(profile.slots[0].place).toBe(profile.places[0].name);
    for (const statement of [
      ...profile.slots,
      ...profile.places,
      ...profile.activities,
      ...profile.activities[0].needs,
    ]) {
      expect(statement.confidence).toBeGreaterThan(0.8);
      expect(statement.confidence).toBeLessThan(1);
    }
  });

  it('is surer of what always happens than of what sometimes does', () => {
    const sauna = gym
      .filter((_, index) => index % 3 === 0)
      .map((each) => ({ ...each, query: about('sauna') }));
    const [always, sometimes] = learn([...gym, ...sauna], 28).activities[0].needs;
    expect(sometimes.query).toEqual(about('sauna'));
    expect(sometimes.confidence).toBeLessThan(always.confidence / 2);
  });

  it('keeps a night shift whole, on the day when it starts', () => {
    const shift = days(0, 28, [5]).flatMap((day) =>
      [at(day, 22), at(day, 23), at(day + 1, 0), at(day + 1, 1)].map((time) => ({
        at: time,
        activity: 'Shift',
      })),
    );
    expect(hours(learn(shift, 28))).toEqual([['Shift', '5', 22, 1.25]]);
  });

  it('gives one activity a slot for each time of day', () => {
    const trips = days(0, 14, [1, 2, 3, 4, 5]).flatMap((day) =>
      [8, 17].map((hour) => ({ at: at(day, hour), activity: 'Drive' })),
    );
    expect(hours(learn(trips, 14))).toEqual([
      ['Drive', '12345', 8, 8.25],
      ['Drive', '12345', 17, 17.25],
    ]);
  });

  it('takes neither a burst nor the future for a habit', () => {
    const burst = Array.from({ length: 50 }, (_, minute) => ({ ...gym[0], at: at(3, 9, minute) }));
    expect(learn(burst, 5)).toEqual(emptyProfile(zone));
    expect(learn(gym, 0)).toEqual(emptyProfile(zone));
  });

  it('names habits that have no activity, and forgets one that stops', () => {
    const history = [
      ...days(0, 21).flatMap((day) =>
        ['news', 'rain'].map((name) => ({ at: at(day, 7), query: about(name) })),
      ),
      ...days(21, 35).map((day) => ({ at: at(day, 7), activity: 'Habit at 07:00', query: about('rain') })),
      ...days(21, 35).map((day) => ({ at: at(day, 20), query: about('news') })),
    ];
    expect(needs(learn(history, 21), 'Habit at 07:00')).toHaveLength(2);
    const later = learn(history, 35);
    expect(hours(later)).toEqual([
      ['Habit at 07:00', '1234567', 7, 7.25],
      ['Habit at 20:00', '1234567', 20, 20.25],
    ]);
    expect(needs(later, 'Habit at 07:00')).toEqual(['<urn:x:rain>']);
  });

  it('remembers over a holiday with the device off, but not for ever', () => {
    expect(learn(gym, 42).slots).toHaveLength(1);
    expect(learn(gym, 365)).toEqual(emptyProfile(zone));
  });

  it('gives a slot to a habit deep inside a written one, unless that is private', () => {
    const history = days(0, 14, [1, 2, 3, 4, 5]).flatMap((day) => [
      { at: at(day, 9, 10), activity: 'Work', query: about('mail') },
      { at: at(day, 15), activity: 'Work', query: about('tea') },
    ]);
    const [open, secret] = [work(), work({ private: true })].map((written) =>
      mergeProfiles(written, learn(history, 14, { written })),
    );
    expect(hours(open)).toEqual([
      ['Work', '12345', 9, 17],
      ['Habit at 15:00', '12345', 15, 15.25],
    ]);
    expect(secret.activities).toMatchObject([{ name: 'Work', private: true }]);
    expect(needs(secret, 'Work')).toEqual(['<urn:x:mail>', '<urn:x:tea>']);
  });

  it('makes a sound profile of any history, and merging changes nothing written', () => {
    const observation = fc.record({
      at: fc.integer({ min: at(0, 0), max: at(12, 0) }),
      activity: fc.constantFrom(undefined, 'Work', 'Gym'),
      query: fc.constantFrom(undefined, about('mail'), about('tea')),
      location: fc.constantFrom(undefined, GYM, { lat: 0, lon: 180 }),
    });
    const check = (history) => {
      const written = work();
      const merged = mergeProfiles(written, learn(history, 12, { written }));
      const names = merged.activities.map(({ name }) => name);
      expect(new Set(names).size).toBe(names.length);
      expect(merged.slots[0]).toBe(written.slots[0]);
      expect(merged.activities[0].needs.filter((need) => !need.confidence)).toEqual(
        written.activities[0].needs,
      );
      for (const slot of merged.slots) {
        expect(names).toContain(slot.activities[0]);
        expect(slot.weekdays.length).toBeGreaterThan(0);
        expect(Math.max(slot.startSecond, slot.endSecond)).toBeLessThan(86_400);
        if (slot.place) expect(merged.places.map(({ name }) => name)).toContain(slot.place);
      }
    };
    fc.assert(fc.property(fc.array(observation, { maxLength: 300, size: 'max' }), check), {
      seed: 1,
      numRuns: 60,
    });
  });
});

describe('mergeProfiles', () => {
  it('calls a learned place by the name that the owner gave it', () => {
    const written = { ...work(), places: [{ name: 'Club', at: GYM, radiusMetres: 200 }] };
    const merged = mergeProfiles(written, learn(gym, 28));
    expect(merged.places).toEqual(written.places);
    expect(merged.slots[1].place).toBe('Club');
  });

  it("does not learn a private activity's need for an open one", () => {
    const written = work({ private: true, needs: [{ query: about('classes'), standing: false }] });
    expect(needs(mergeProfiles(written, learn(gym, 28)), 'Gym')).toEqual([]);
  });
});

describe('observationOf', () => {
  it.each([
    { subject: 'tag:a', predicate: '<x:y>', object: '"1"^^<x:type>' },
    { category: 'fuel', k: 3, by: 'road' },
    { category: 'cafe', radiusMetres: 500, at: { lat: 1, lon: 2 } },
    { category: 'cafe', in: 'Monaco' },
    { predicate: 'ex:rain', at: GYM },
  ])('gives back the same query: %j', (input) => {
    const query = parseQuery(input, { location: GYM });
    const { query: again } = observationOf({ at: 0, query, activities: [], location: GYM });
    expect(parseQuery(again, { location: GYM }).key).toBe(query.key);
    expect(again.at).toEqual(input.at);
  });
});
