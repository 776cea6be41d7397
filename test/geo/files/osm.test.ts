import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { PbfWriter } from 'pbf';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/model/errors.js';
import { read, summaryOf } from './support.js';

const tags = (pairs) =>
  Object.entries(pairs)
    .map(([k, v]) => `<tag k="${k}" v="${v}"/>`)
    .join('');
const way = (id, refs, pairs = {}) =>
  `<way id="${id}">${refs.map((ref) => `<nd ref="${ref}"/>`).join('')}${tags(pairs)}</way>`;
const relation = (id, ways, pairs) =>
  `<relation id="${id}">${ways.map((ref) => `<member type="way" ref="${ref}"/>`).join('')}${tags(pairs)}</relation>`;
const NODES = `<node id="1" lat="60" lon="-10"/><node id="2" lat="60" lon="-10.002"/>
  <node id="3" lat="60.001" lon="-10.002">${tags({ amenity: 'pharmacy', name: 'Ørn' })}</node>`;
const osm = (...elements) => `<?xml version="1.0"?>\n<osm>${elements.join('\n')}${NODES}</osm>`;

describe('OpenStreetMap XML', () => {
  it.each([
    [{ highway: 'residential' }, [[-10, false]]],
    [{ highway: 'primary_link', oneway: 'yes' }, [[-10, true]]],
    [{ highway: 'primary', oneway: '-1' }, [[-10.002, true]]],
    [{ highway: 'tertiary', junction: 'roundabout' }, [[-10, true]]],
    [{ highway: 'motorway' }, [[-10, true]]],
    [{ highway: 'motorway', oneway: 'no' }, [[-10, false]]],
    [{ highway: 'footway' }, undefined],
    [{ highway: 'service', access: 'private' }, undefined],
  ])('reads the traffic on %j', (pairs, expected) => {
    const { roads } = read('a.osm', osm(way(1, [1, 2, 99, 3], pairs)));
    expect(roads?.segments.map(({ from, oneWay }) => [roads.nodes[from].lon, oneWay])).toEqual(expected);
  });

  it('makes places of buildings and of whole borders, but not of what is deleted or cut', () => {
    const border = { type: 'boundary', boundary: 'administrative' };
    const { places } = read(
      'a.osm',
      osm(
        way(1, [1, 2, 1], { shop: 'yes', name: 'Hall' }),
        way(2, [1, 2, 3]),
        way(3, [1, 3]),
        relation(1, [2, 3], { ...border, name: 'Whole' }),
        relation(2, [2, 4], { ...border, name: 'Cut' }),
        `<node id="9" action="delete" lat="1" lon="1">${tags({ amenity: 'bar' })}</node>`,
      ),
    );
    expect(places.map(({ name, categories }) => `${name} ${categories}`)).toEqual([
      'Ørn pharmacy',
      'Hall shop',
      'Whole zone',
    ]);
    expect(places[1]).toMatchObject({ id: 'https://www.openstreetmap.org/way/1', lat: 60, lon: -10.001 });
  });

  it.each([
    [osm('<node id="7" lat="139" lon="35"/>'), /a.osm:2: latitude 139 .* swapped/],
    [osm('<node id="7" lon="35"/>'), /a.osm:2: <node> needs a number in its "lat"/],
    [osm().slice(0, -10), /a.osm:3: the XML is broken/],
    ['<gpx></gpx>', /not OpenStreetMap XML/],
    ['<osm></osm>', /no places and no roads/],
  ])('names the cause of fault %#', (content, message) => {
    expect(() => read('a.osm', content)).toThrow(message);
  });
});

describe('OpenStreetMap PBF', () => {
  const message = (write) => {
    const writer = new PbfWriter();
    write(writer);
    return writer.finish();
  };
  const framed = (type, data, isPacked) => {
    const blob = message((w) =>
      isPacked ? w.writeBytesField(3, deflateSync(data)) : w.writeBytesField(1, data),
    );
    const header = message((w) => [w.writeStringField(1, type), w.writeVarintField(3, blob.length)]);
    return Buffer.concat([Buffer.from([0, 0, 0, header.length]), header, blob]);
  };
  const strings = ['', 'amenity', 'pharmacy', 'name', 'Ørn', 'highway', 'primary', 'oneway', 'yes'];
  const BIG_ID = 12_000_000_001;
  const dense = message((w) => [
    w.writePackedSVarint(1, [1, 1]),
    w.writePackedSVarint(8, [6e8, 0]),
    w.writePackedSVarint(9, [-1e8, -2e4]),
  ]);
  const node = message((w) => [
    w.writeSVarintField(1, BIG_ID),
    w.writePackedVarint(2, [1, 3]),
    w.writePackedVarint(3, [2, 4]),
    w.writeSVarintField(8, 600_010_000),
    w.writeSVarintField(9, -100_020_000),
  ]);
  const road = message((w) => [
    w.writeVarintField(1, 1),
    w.writePackedVarint(2, [5, 7]),
    w.writePackedVarint(3, [6, 8]),
    w.writePackedSVarint(8, [1, 1, BIG_ID - 2]),
  ]);
  const block = message((w) => {
    w.writeBytesField(
      1,
      message((table) => strings.map((text) => table.writeStringField(1, text))),
    );
    for (const [field, bytes] of [
      [2, dense],
      [1, node],
      [3, road],
    ])
      w.writeBytesField(
        2,
        message((group) => group.writeBytesField(field, bytes)),
      );
  });
  const pbf = (isPacked, feature = 'DenseNodes') =>
    Buffer.concat([
      framed(
        'OSMHeader',
        message((w) => w.writeStringField(4, feature)),
        false,
      ),
      framed('OSMData', block, isPacked),
    ]);

  it.each([true, false])('reads what the same map in XML gives (packed: %s)', (isPacked) => {
    const [binary, xml] = [
      read('a.pbf', pbf(isPacked)),
      read('a.osm', osm(way(1, [1, 2, 3], { highway: 'primary', oneway: 'yes' }))),
    ];
    expect(summaryOf(binary)).toEqual(summaryOf(xml));
    expect(binary.places[0].id).toBe(`https://www.openstreetmap.org/node/${BIG_ID}`);
    expect([binary.roads.nodes, binary.roads.segments]).toEqual([xml.roads.nodes, xml.roads.segments]);
  });

  it('names the cause of a file that it cannot read', () => {
    expect(() => read('a.pbf', pbf(true).subarray(0, -5))).toThrow(/cut short/);
    expect(() => read('a.pbf', '<html>Not found</html>')).toThrow(/OSMHeader/);
    expect(() => read('a.pbf', pbf(true, 'HistoricalInformation'))).toThrow(/HistoricalInformation/);
  });

  it('reads a damaged file or refuses it, and does nothing else', () => {
    const damage = fc.array(fc.tuple(fc.noBias(fc.nat(pbf(false).length - 1)), fc.noBias(fc.nat(255))), {
      minLength: 1,
      maxLength: 4,
    });
    const property = fc.property(damage, (changes) => {
      const bytes = pbf(false);
      for (const [at, value] of changes) bytes[at] = value;
      try {
        for (const { lat } of read('a.pbf', bytes).places) expect(Math.abs(lat)).toBeLessThanOrEqual(90);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
  });
});
