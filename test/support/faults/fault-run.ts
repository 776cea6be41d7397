import { isDeepStrictEqual } from 'node:util';
import type { Result, Update } from '../../../src/agent/reports.js';
import { messageOf, NoProviderError } from '../../../src/model/errors.js';
import type { Query } from '../../../src/model/query.js';
import { FRAME } from '../../../src/peers/wire/frames.js';
import { MINUTE_MS, SECOND_MS } from '../../../src/util/clock.js';
import { SimulatedClock } from '../../../src/util/simulated-clock.js';
import type { Attack } from './byzantine-peer.js';
import type { Cable } from './cable.js';
import { type Cast, drawCast, type Member, type Sabotage, SECRET, SECRET_MARK } from './cast.js';
import { FaultyNetwork } from './faulty-network.js';
import type { Feed } from './feed.js';
import { Referee, type Violation } from './referee.js';
import { Rng } from './rng.js';
import { Transfers } from './transfers.js';

export interface FaultReport {
  readonly seed: number;
  readonly attacks: readonly Attack[];
  readonly counts: Readonly<Record<keyof FaultRun['counts'] | DerivedCount, number>>;
  readonly violations: readonly Violation[];
}
type DerivedCount =
  'partitions' | 'relayed' | 'refused' | 'rejected' | 'storedBlocks' | 'refusedBlocks' | 'lateByLag';

const START = Date.UTC(2025, 0, 6, 9);
const FAULTY_SECONDS = 90;
/** Longer than a dead link takes to be noticed, and a standing query to try again. */
const CALM_SECONDS = 90;
const FRAME_TYPE_OFFSET = 4;
/** A feed's later queries have answers too large for most caches. */
const STANDING_QUERIES = 9;
const MAX_QUERY_MS = 2 * MINUTE_MS;

/** Plays real agents and the real protocol through one seed's faults, then lets the network heal. */
export function runFaults(seed: number, sabotage: Sabotage = {}): Promise<FaultReport> {
  return new FaultRun(seed, sabotage).play();
}

class FaultRun {
  readonly counts = { queries: 0, answered: 0, hits: 0, merged: 0, incomplete: 0, pushes: 0 };
  private readonly clock = new SimulatedClock(START);
  private readonly rng: Rng;
  private readonly network: FaultyNetwork;
  private readonly cast: Cast;
  private readonly referee: Referee;
  private readonly transfers: Transfers;
  private readonly feeds: Feed[] = [];
  private readonly standing: { query: Query; last?: Update }[] = [];

  constructor(
    private readonly seed: number,
    sabotage: Sabotage,
  ) {
    this.rng = new Rng(`faults ${seed}`);
    this.network = new FaultyNetwork(this.clock, this.rng);
    this.cast = drawCast(this.clock, this.rng, this.network, sabotage);
    // Whatever its attack, a Byzantine peer calls the answers that it holds fresh for ever, unless it alters or hides them.
    const hasReplays = this.cast.attackers.some(
      ({ byzantine }) => !['forge', 'stretch', 'stall'].includes(byzantine.attack),
    );
    this.referee = new Referee(this.clock, hasReplays);
    for (const { router, feeds, skewMs } of this.cast.members) {
      this.feeds.push(...feeds);
      if (feeds.length > 0) this.referee.origins.set(router.id, { feeds, skewMs });
    }
    this.transfers = new Transfers(this.clock, this.rng, this.network, this.cast, this.referee);
    this.network.onFrameToAttacker = (frame) => {
      const text = Buffer.from(frame.buffer, frame.byteOffset, frame.length);
      // A node may ask a stranger about a subject that its owner has named, so only announcements must not name one.
      const isAnnouncement = (frame[FRAME_TYPE_OFFSET] as number) <= FRAME.routes;
      if (text.includes(SECRET_MARK) || (isAnnouncement && text.includes(`/${SECRET}/`))) {
        this.referee.report('leaked', 'a stranger was sent paired data');
      }
    };
  }

  async play(): Promise<FaultReport> {
    const { members, attackers } = this.cast;
    for (const member of members) await this.start(member);
    await this.pass(FAULTY_SECONDS, () => this.injectFaults());
    this.network.calm();
    await this.pass(CALM_SECONDS);
    await this.checkHealed();
    this.transfers.finish();
    for (const { agent, router } of members) {
      await agent.stop();
      router.stop();
    }
    await this.clock.advance(MAX_QUERY_MS);
    const sum = (name: keyof Member['router']['counters']): number =>
      members.reduce((total, { router }) => total + router.counters[name], 0);
    return {
      seed: this.seed,
      attacks: attackers.map(({ byzantine }) => byzantine.attack),
      counts: {
        ...this.counts,
        partitions: this.network.partitions,
        relayed: sum('requestsRelayed'),
        refused: sum('requestsRefused'),
        rejected: sum('answersRejected'),
        storedBlocks: this.transfers.storedBlocks,
        refusedBlocks: this.transfers.refusedBlocks,
        lateByLag: this.referee.lateByLag,
      },
      violations: this.referee.violations,
    };
  }

  private async start(member: Member): Promise<void> {
    const { agent, skewMs } = member;
    const { referee } = this;
    agent.on('fetch', ({ query, fetched }) => referee.judgePart(query, fetched.answer, skewMs));
    agent.on('query', ({ hit }) => {
      if (hit) this.counts.hits++;
      this.checkBound(member);
    });
    agent.on('problem', (problem) => referee.report('crashed', problem.message));
    await agent.start();
    const query = this.rng.pick(this.rng.pick(this.feeds).queries.slice(0, STANDING_QUERIES));
    const standing: FaultRun['standing'][number] = { query };
    this.standing.push(standing);
    agent.subscribe(standing.query, (update) => {
      this.counts.pushes++;
      standing.last = update;
      this.checkBound(member);
    });
  }

  private async pass(seconds: number, eachSecond?: () => void): Promise<void> {
    for (let second = 0; second < seconds; second++) {
      this.network.tick();
      this.transfers.tick(eachSecond === undefined);
      eachSecond?.();
      await this.clock.advance(SECOND_MS);
      for (const member of this.cast.members) this.checkBound(member);
    }
  }

  private injectFaults(): void {
    const { rng } = this;
    const anyQuery = (): Query => rng.pick(rng.pick(this.feeds).queries);
    if (rng.chance(0.3)) rng.pick(this.feeds).change();
    for (let count = 0; count < 2; count++) {
      const [member, query] = [rng.pick(this.cast.members), anyQuery()];
      this.clock.after(rng.between(0, SECOND_MS), () => void this.ask(member, query));
    }
    for (const node of this.cast.attackers) {
      const { router, byzantine } = node;
      if (byzantine.attack === 'flood' && rng.chance(0.05))
        this.network.inject(node, byzantine.burst(anyQuery()));
      if (!rng.chance(0.4)) continue;
      router.fetchAll(anyQuery()).then(
        ({ parts }) => {
          // Only what honest origins signed is worth stealing.
          for (const { answer } of parts)
            if (this.referee.origins.has(answer.provider)) byzantine.keep(answer);
        },
        () => {},
      );
    }
  }

  private async ask(member: Member, query: Query): Promise<Result | undefined> {
    this.counts.queries++;
    const cancel = this.clock.after(MAX_QUERY_MS, () => this.referee.report('unended', query.key));
    try {
      const linksBefore = this.linksToOrigins(member);
      const result = await member.agent.query(query);
      const lasting = [...this.linksToOrigins(member)].filter(([id, link]) => linksBefore.get(id) === link);
      this.referee.judgeResult(query, result, member.skewMs, [
        member.router.id,
        ...lasting.map(([id]) => id),
      ]);
      this.counts.answered++;
      if (result.origins.length > 1) this.counts.merged++;
      if (!result.complete) this.counts.incomplete++;
      return result;
    } catch (error) {
      if (!(error instanceof NoProviderError)) this.referee.report('crashed', messageOf(error));
      return undefined;
    } finally {
      cancel();
    }
  }

  /** The origins that are surely in reach: neighbours on a working cable, whose announcements have come. */
  private linksToOrigins({ router }: Member): Map<string, Cable> {
    const links = new Map<string, Cable>();
    for (const id of this.referee.origins.keys()) {
      const cable = router.stateOf(id) === 'listed' && this.network.cableBetween(router.id, id);
      if (cable) links.set(id, cable);
    }
    return links;
  }

  /** Whether the result is the union of what all the providers now have. */
  private isUnion(query: Query, { quads, missing }: Result): boolean {
    const union = this.feeds.flatMap((feed) => feed.present(query));
    // A Byzantine peer that left without replying may still be named.
    const lacksNone = !missing.some((id) => this.referee.origins.has(id));
    return lacksNone && isDeepStrictEqual(quads.toSorted(), union.toSorted());
  }

  private checkBound({ agent, cacheBytes }: Member): void {
    if (agent.usedBytes > cacheBytes)
      this.referee.report('over bound', `${agent.usedBytes} bytes in ${cacheBytes}`);
  }

  /** Refusing everything would break no other rule, so once the faults end everything must work again. */
  private async checkHealed(): Promise<void> {
    const { referee } = this;
    for (const { query, last } of this.standing) {
      if (last?.kind === 'answer' && this.isUnion(query, last.result)) continue;
      referee.report('not healed', `the standing query ${query.key} is behind`);
    }
    for (const member of this.cast.members) {
      for (const query of this.feeds.map(({ queries }) => queries[2] as Query)) {
        void this.ask(member, query).then((result) => {
          if (!result || !this.isUnion(query, result))
            referee.report('not healed', `${query.key} is not the union`);
        });
      }
    }
    await this.pass(30);
    for (const { agent } of this.cast.members) {
      const kept = (await agent.explain(undefined, Infinity)).filter(({ state }) => state === 'kept');
      const keptBytes = kept.reduce((total, { sizeBytes }) => total + sizeBytes, 0);
      if (keptBytes > agent.usedBytes)
        referee.report('over bound', `${keptBytes} bytes count as ${agent.usedBytes}`);
    }
  }
}
