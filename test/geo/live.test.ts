import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { placesOf } from '../../src/geo/places.js';
import { NoProviderError } from '../../src/model/errors.js';
import { createAgent } from '../../src/node/create-agent.js';
import { scratch } from '../support/cli.js';

// A one-way street that runs east over the date line, past two pharmacies, and loops back to the north.
const pharmacy = (name) =>
  `<tag k="amenity" v="pharmacy"/><tag k="name" v="${name}"/><tag k="addr:city" v="Waiyevo"/>`;
const MAP = `<osm>
  <node id="1" lat="-16.8" lon="179.99">${pharmacy('West')}</node>
  <node id="2" lat="-16.8" lon="-179.99">${pharmacy('East')}</node>
  <node id="3" lat="-16.78" lon="180"/>
  <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/><tag k="highway" v="primary"/><tag k="oneway" v="yes"/></way>
</osm>`;

it.each(['ceb', 'pe', 'ac'])(
  'answers from %s scopes that came over TCP, after the provider has left and a restart',
  async (scopes) => {
    const folder = scratch();
    const [provide, data] = [join(folder, 'isle.osm'), join(folder, 'data')];
    writeFileSync(provide, MAP);
    const origin = await createAgent({ provide, scopes });
    onTestFinished(origin.stop);
    let agent = await createAgent({ data, peers: origin.addresses, prefetch: false });
    onTestFinished(() => agent.stop());
    const ask = async (lon, more = {}) => {
      const { source, quads } = await agent.query({ category: 'Pharmacy', at: { lat: -16.8, lon }, ...more });
      return [source, ...placesOf(quads).map(({ name }) => name)];
    };

    expect(await ask(179.995)).toEqual(['peer', 'West']);
    expect(await ask(179.995, { by: 'road' })).toEqual(['peer', 'East']);
    expect(await ask(0, { at: undefined, in: 'waiyevo' })).toEqual(['peer', 'West', 'East']);
    await origin.stop();
    await agent.stop();
    agent = await createAgent({ data, prefetch: false });

    expect(await ask(179.992)).toEqual(['cache', 'West']);
    expect(await ask(-179.999, { by: 'road' })).toEqual(['cache', 'East']);
    expect(await ask(0, { at: undefined, in: 'Waiyevo' })).toEqual(['cache', 'West', 'East']);
    await expect(ask(-179.995)).rejects.toThrow(NoProviderError);
  },
);
