import { SaxesParser } from 'saxes';
import { parseDecimal } from '../../formats/number-text.js';
import { InputError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import { positionProblem } from './coordinates.js';
import { OsmMap } from './osm-map.js';
import type { PlaceData } from './place-data.js';

type Attributes = Readonly<Record<string, string | undefined>>;

interface Element {
  readonly name: string;
  readonly id: number;
  readonly tags: Map<string, string>;
  readonly refs: number[];
  point?: Point;
}

const ELEMENTS = new Set(['node', 'way', 'relation']);

export function readOsmXml(text: string, file: string): PlaceData {
  const map = new OsmMap(file);
  const parser = new SaxesParser();
  const fail = (problem: string): never => {
    throw new InputError(problem, { file, line: parser.line });
  };
  const numberIn = (attributes: Attributes, key: string, name: string): number =>
    parseDecimal(attributes[key]) ?? fail(`<${name}> needs a number in its "${key}" attribute`);
  const pointIn = (attributes: Attributes, name: string): Point => {
    const point = { lat: numberIn(attributes, 'lat', name), lon: numberIn(attributes, 'lon', name) };
    const problem = positionProblem(point, 'exchange lat and lon');
    return problem ? fail(problem) : point;
  };
  let open: Element | undefined;
  let hasRoot = false;

  parser.on('error', ({ message }) => fail(`the XML is broken: ${message.replace(/^\d+:\d+: /, '')}`));
  parser.on('opentag', ({ name, attributes }: { name: string; attributes: Attributes }) => {
    if (!hasRoot && name !== 'osm')
      fail(`this is not OpenStreetMap XML: it starts with <${name}>, not <osm>`);
    hasRoot = true;
    if (ELEMENTS.has(name)) {
      // An editor's file keeps what its user has deleted.
      if (attributes.action === 'delete' || attributes.visible === 'false') return;
      open = { name, id: numberIn(attributes, 'id', name), tags: new Map(), refs: [] };
      if (name === 'node') open.point = pointIn(attributes, name);
    } else if (!open) return;
    else if (name === 'tag') open.tags.set(attributes.k ?? '', attributes.v ?? '');
    else if (name === 'center') open.point = pointIn(attributes, name);
    else if (name === 'member' && attributes.type === 'way')
      open.refs.push(numberIn(attributes, 'ref', name));
    else if (name === 'nd' && open.name === 'way') {
      const ref = numberIn(attributes, 'ref', name);
      open.refs.push(ref);
      if (attributes.lat !== undefined) map.node(ref, pointIn(attributes, name));
    }
  });
  parser.on('closetag', ({ name }) => {
    if (name !== open?.name) return;
    const { id, refs, tags, point } = open;
    if (name === 'node' && point) map.node(id, point, tags);
    else if (name === 'way') map.way(id, refs, tags, point);
    else map.relation(id, refs, tags, point);
    open = undefined;
  });
  // Blank lines above the declaration are not legal XML, but harmless.
  parser.write(text.replace(/^(\s+)(<\?xml[^>]*>)/, '$2$1')).close();
  return map.finish();
}
