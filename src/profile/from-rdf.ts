import { parsePageUrl } from '../formats/page-url.js';
import { localNameOf, type Rdf } from '../formats/rdf/base.js';
import { InputError } from '../model/errors.js';
import { normalName } from '../model/query.js';
import { isLiteral, type Term, textOf } from '../model/terms.js';
import { didYouMean, foldName, toNfc } from '../util/text.js';
import type { Activity, BeliefSource, Need, Profile, ProfilePlace, Slot } from './model.js';
import { ProfileGraph } from './read/graph.js';
import { readEmail, readPages, readPath, readSparql } from './read/needs.js';
import {
  listed,
  optional,
  ProblemList,
  ProfileNode,
  type ProfileProblem,
  type PropertyValue,
} from './read/node.js';
import { iriOf, MAX_RADIUS_METRES, readQuery } from './read/queries.js';
import { readTimes, readZone } from './read/times.js';
import type { ClassName, Property } from './vocabulary.js';
import { machineZone } from './zone.js';

export const DEFAULT_RADIUS_METRES = 150;

export interface ReadProfile {
  /** Absent if there are problems. */
  readonly profile?: Profile;
  readonly problems: ProfileProblem[];
  /** The term that the profile and each of its slots, activities, needs and places came from. */
  readonly nodes: Map<object, Term>;
  /** Every term that stands for an activity or a place. Several may share a name. */
  readonly named: { readonly term: Term; readonly className: 'Activity' | 'Place'; readonly name: string }[];
  /** The triples by subject, with their lines. */
  readonly graph: ProfileGraph;
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] extends readonly (infer Item)[] ? Item[] : T[Key] };

/** Reads the profile that some triples describe. Triples outside the vocabulary are passed over. */
export function profileFromRdf(rdf: Rdf): ReadProfile {
  return new ProfileReader(rdf).read();
}

class ProfileReader {
  private readonly problems = new ProblemList();
  private readonly nodes = new Map<object, Term>();
  private readonly activities = new Map<string, Mutable<Activity>>();
  private readonly places = new Map<string, Mutable<ProfilePlace>>();
  private readonly names = new Map<ProfileNode, string | undefined>();
  /** For each slot, the activities that point at it. */
  private readonly claims = new Map<ProfileNode, string[]>();
  private readonly graph: ProfileGraph;

  constructor(private readonly rdf: Rdf) {
    this.graph = new ProfileGraph(rdf, this.problems);
  }

  read(): ReadProfile {
    const [owner, second] = this.graph.all('Profile');
    second?.lacks('a file holds one profile; move these properties to the first');
    const zone = readZone(owner) ?? machineZone();
    for (const node of this.graph.all('Place')) this.nameOf(node);
    for (const node of this.graph.all('Activity')) this.nameOf(node);
    if (owner) {
      this.linked(owner, 'slot', 'Slot');
      for (const node of this.linked(owner, 'activity', 'Activity')) this.nameOf(node);
      for (const node of this.linked(owner, 'place', 'Place')) this.nameOf(node);
    }
    const slots = this.graph.all('Slot').flatMap((node) => this.slot(node, zone) ?? []);
    const beliefs = owner
      ? this.linked(owner, 'belief', 'Belief').flatMap((node) => this.belief(node) ?? [])
      : [];
    const profile: Profile = {
      ...optional('name', owner?.name()),
      ...listed('emails', owner?.readAll('email', readEmail) ?? []),
      zone,
      prefixes: this.rdf.prefixes,
      activities: [...this.activities.values()],
      slots,
      places: [...this.places.values()],
      likes: this.desires(owner, 'likes'),
      dislikes: this.desires(owner, 'dislikes'),
      beliefs,
    };
    if (owner) this.nodes.set(profile, owner.term);
    for (const node of this.graph.all()) {
      if (node.className) node.checkProperties(node.className);
      else if (node.all('activity').some(({ own }) => own) && node.has('end'))
        node.lacks('this slot has no "start"');
    }
    const problems = this.problems.list();
    const named = [...this.names].flatMap(([{ term, className }, name]) =>
      name === undefined ? [] : [{ term, className: className as 'Activity' | 'Place', name }],
    );
    return {
      ...(problems.length === 0 && { profile }),
      problems,
      nodes: this.nodes,
      named,
      graph: this.graph,
    };
  }

  private slot(node: ProfileNode, zone: string): Slot | undefined {
    const named = this.linked(node, 'activity', 'Activity').flatMap((each) => this.nameOf(each) ?? []);
    const activities = [...new Set([...named, ...(this.claims.get(node) ?? [])])];
    if (activities.length === 0 && !node.has('activity')) node.lacks('this slot has no "activity"');
    const rest = {
      ...optional('place', this.placeOf(node)),
      ...optional('series', seriesOf(node)),
      ...listed('guests', node.readAll('attendee', toNfc)),
      ...listed('mentions', node.readAll('mentions', toNfc)),
      ...listed('links', node.readAll('link', parsePageUrl)),
      ...node.confidence(),
    };
    const times = readTimes(node, zone);
    return times && this.from(node.term, { ...times, activities, ...rest });
  }

  /** Reads an activity or a place, once, and gives its name. */
  private nameOf(node: ProfileNode): string | undefined {
    if (!this.names.has(node)) {
      const name = node.name() ?? node.text('city') ?? node.text('zipcode') ?? node.shortName();
      if (name === undefined) node.lacks(`this ${node.className?.toLowerCase()} has no "name"`);
      this.names.set(
        node,
        name && (node.className === 'Place' ? this.place(node, name) : this.activity(node, name)),
      );
    }
    return this.names.get(node);
  }

  private activity(node: ProfileNode, name: string): string {
    const key = normalName(name);
    const activity =
      this.activities.get(key) ??
      this.from(node.term, { name, private: false, needs: [], topics: [] } as Mutable<Activity>);
    this.activities.set(key, activity);
    activity.private ||= node.flag('private');
    for (const value of node.all('needs')) activity.needs.push(...this.need(value));
    const sparql = node.readAll('sparql', (text) => readSparql(text, this.rdf.prefixes));
    if (sparql.length > 0) Object.assign(activity, listed('sparql', [...(activity.sparql ?? []), ...sparql]));
    const pages = readPages(node, this.graph);
    if (pages.length > 0) activity.pages = [...(activity.pages ?? []), ...pages];
    const files = node.readAll('file', readPath);
    if (files.length > 0) Object.assign(activity, listed('files', [...(activity.files ?? []), ...files]));
    if (node.has('topic')) activity.topics = [...new Set([...activity.topics, ...topicsOf(node)])];
    Object.assign(activity, optional('place', this.placeOf(node)), node.confidence());
    for (const slot of this.linked(node, 'slot', 'Slot'))
      this.claims.set(slot, [...(this.claims.get(slot) ?? []), activity.name]);
    return activity.name;
  }

  private place(node: ProfileNode, name: string): string {
    const key = normalName(name);
    const place: Mutable<ProfilePlace> =
      this.places.get(key) ?? this.from(node.term, { name, radiusMetres: DEFAULT_RADIUS_METRES });
    this.places.set(key, place);
    const at = node.point();
    if (at && place.at && (at.lat !== place.at.lat || at.lon !== place.at.lon))
      node.lacks(`another place is also called "${name}"; give each its own name`);
    const radiusMetres = node.number('radiusMetres', 1, MAX_RADIUS_METRES);
    Object.assign(place, optional('at', at), optional('radiusMetres', radiusMetres), node.confidence());
    return place.name;
  }

  private placeOf(node: ProfileNode): string | undefined {
    node.one('place');
    const [place] = this.linked(node, 'place', 'Place');
    return place && this.nameOf(place);
  }

  private need({ term, line }: PropertyValue): Need[] {
    const node = this.graph.get(term);
    const parts = ['subject', 'predicate', 'object', 'category'] as const;
    if (
      node &&
      (term.startsWith('_:') || node.className === 'Need' || parts.some((part) => node.all(part)[0]?.own))
    ) {
      node.className ??= 'Need';
      const query = readQuery(node, this.rdf.prefixes);
      return query ? [this.from(term, { query, standing: node.flag('standing'), ...node.confidence() })] : [];
    }
    const subject = this.problems.attempt(line, () => iriOf(term, this.rdf.prefixes));
    return subject ? [this.from(term, { query: { subject }, standing: false })] : [];
  }

  /** Liking an activity means liking its topics. */
  private desires(owner: ProfileNode | undefined, property: Property): string[] {
    const topics = owner?.readAll(property, (text, term) => {
      const node = this.graph.get(term);
      const name = node?.className === 'Activity' ? this.nameOf(node) : undefined;
      return name === undefined ? [text] : [name, ...topicsOf(node as ProfileNode)];
    });
    return [...new Set(topics?.flat().map(foldName))].filter(Boolean);
  }

  private belief(node: ProfileNode): BeliefSource | undefined {
    const name = node.name() ?? node.shortName() ?? node.lacks('this belief has no "name"');
    const query = readQuery(node, this.rdf.prefixes);
    return name !== undefined && query ? { name, query } : undefined;
  }

  /** The nodes that a property points at. A name in quotes stands for a node that has only that name. */
  private linked(from: ProfileNode, property: Property, className: ClassName): ProfileNode[] {
    return from
      .all(property)
      .flatMap((value) => this.problems.attempt(value.line, () => this.target(value, className)) ?? []);
  }

  private target(value: PropertyValue, className: ClassName): ProfileNode {
    const { term, line } = value;
    let node = this.graph.get(term);
    if (isLiteral(term)) {
      node = new ProfileNode(term, line, this.problems);
      node.add('name', value);
    }
    if (!node) {
      const known = this.problems.full
        ? []
        : this.graph.all(className).flatMap((each) => each.shortName() ?? []);
      const hint = didYouMean(localNameOf(term), known) || '; describe it, or give a name in quotes';
      throw new InputError(
        `the ${className.toLowerCase()} "${localNameOf(term)}" is not described in this file${hint}`,
      );
    }
    node.className ??= className;
    if (node.className === className) return node;
    throw new InputError(
      `"${node.name() ?? textOf(term)}" is of class ${node.className}, where ${className} is needed`,
    );
  }

  private from<T extends object>(term: Term, statement: T): T {
    this.nodes.set(statement, term);
    return statement;
  }
}

/** A changed instance names its series. Any other imported slot's record starts with its event's key. */
function seriesOf(node: ProfileNode): string | undefined {
  const record = node.all('relatedTo')[0] ?? node.all('imported')[0];
  return record && textOf(record.term).split(' ', 1)[0];
}

function topicsOf(node: ProfileNode): string[] {
  return node.readAll('topic', foldName).filter(Boolean);
}
