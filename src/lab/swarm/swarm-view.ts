import * as z from 'zod';
import type { Routes } from '../../api/call.js';
import { Observer } from '../../api/live/observer.js';
import { liveRoutes } from '../../api/live/routes.js';
import type { ProfileDocument } from '../../api/week/document.js';
import { weekRoutes } from '../../api/week/routes.js';
import { InputError } from '../../model/errors.js';
import { readText } from '../../node/files/read.js';
import { turtleOf } from '../../node/files/turtle-file.js';
import { MAX_PROFILE_BYTES } from '../../profile/read.js';
import { appRoutes } from '../../server/page.js';
import { Emitter } from '../../util/emitter.js';
import type { Scenario } from '../scenario/load.js';
import { SWARM_LIMITS } from './limits.js';
import type { Member, Swarm } from './swarm.js';
import { swarmSource } from './swarm-source.js';

/** A page that reloads, or turns to another peer, is gone for a moment. */
const RETURN_MS = 2000;

const clockSchema = z.strictObject({
  paused: z.boolean().optional(),
  speed: z.number().min(SWARM_LIMITS.slowest).max(SWARM_LIMITS.fastest).optional(),
});
const cutSchema = z.strictObject({ peer: z.string(), cut: z.boolean() });

/** The live view of a swarm, with its controls. */
export class SwarmView {
  readonly observer: Observer;
  readonly routes: Routes;
  /** `unwatched`: the last page has closed. */
  readonly events = new Emitter<{ unwatched: undefined }>();
  isWatched = false;
  private viewers = 0;
  private leaving: NodeJS.Timeout | undefined;
  private readonly edits = new Map<Member, string>();

  constructor(
    private readonly swarm: Swarm,
    private readonly scenario: Scenario,
  ) {
    const { clock, mesh } = swarm;
    const { speed } = clock;
    this.observer = new Observer(swarmSource(swarm, scenario));
    // A swarm that was left paused or slowed would otherwise never end.
    this.events.on('unwatched', () => clock.steer({ paused: false, speed: Math.max(speed, clock.speed) }));
    this.routes = {
      ...appRoutes('live', 'week'),
      ...liveRoutes(this.observer, (change) => this.count(change)),
      ...weekRoutes({
        document: (params) => this.documentOf(params.get('agent')),
        now: () => clock.now(),
        rules: scenario.rules,
      }),
      'POST /live/clock': async (call) => clock.steer(await call.json(clockSchema)),
      'POST /live/cut': async (call) => {
        const { peer: id, cut } = await call.json(cutSchema);
        const peer = mesh.peers.find(({ network }) => network.id === id);
        if (!peer) throw new InputError('this swarm has no such peer');
        await mesh.update(peer, { cut });
      },
    };
  }

  private count(change: number): void {
    this.viewers += change;
    this.isWatched = true;
    clearTimeout(this.leaving);
    if (this.viewers > 0) return;
    this.leaving = setTimeout(() => {
      this.isWatched = false;
      this.events.emit('unwatched', undefined);
    }, RETURN_MS).unref();
  }

  /** Edits stay in memory: several agents may share one file, and it may have come with the package. */
  private documentOf(id: string | null): ProfileDocument {
    const member = this.swarm.members.find(({ peer }) => peer.network.id === id);
    const file = this.scenario.agents.find(({ name }) => name === member?.config.name)?.type.profileFile;
    if (!member || !file)
      throw new InputError('this swarm has no such agent; open the editor from the live view');
    return {
      name: member.config.name,
      note: "Saving changes this agent for this run only, and no file. Its owner's requests and time zone stay as they were.",
      read: async () => this.edits.get(member) ?? turtleOf(await readText(file, MAX_PROFILE_BYTES), file),
      write: async (text, _stored, profile) => {
        this.edits.set(member, text);
        for (const { agent } of member.users)
          agent.setProfile({ ...profile, zone: member.config.profile.zone });
      },
    };
  }
}
