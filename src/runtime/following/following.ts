import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import { describeSpan } from '../../formats/units.js';
import { messageOf } from '../../model/errors.js';
import type { LiveNetwork } from '../../peers/libp2p/network.js';
import { NOT_SHARED } from '../../peers/pairing/profile-reply.js';
import { emptyProfile, type Profile } from '../../profile/model.js';
import { machineZone } from '../../profile/zone.js';
import type { Records } from '../../store/store.js';
import { type Cancel, type Clock, HOUR_MS, MINUTE_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { profileOfText } from '../library/text-inputs.js';
import { combineProfiles } from './combine.js';

/** A plan that was checked on leaving home in the morning is not called old until the evening. */
const OLD_AFTER_MS = 12 * HOUR_MS;

const checkSchema = z.object({
  version: z.string().optional(),
  checkedAt: z.number(),
  /** How old the device's own copy of its calendars was then. It is null if one had never been read. */
  calendarAgeMs: z.number().nullish(),
});

/** What is held of one device's profile. */
interface Plan extends z.infer<typeof checkSchema> {
  /** Absent while the device has neither a profile nor a calendar. */
  readonly profile: Profile | undefined;
}

export interface FollowingOptions {
  readonly network: Pick<LiveNetwork, 'pairing' | 'deviceList' | 'neighbours'>;
  readonly clock: Clock;
  readonly records: Records;
  /** If not, the node has only its own profile. */
  readonly isOn: boolean;
}

type Planner = Pick<Agent, 'setProfile' | 'setWarning' | 'setChecked' | 'beforePack'>;

/**
 * Gives the agent its own profile together with those that paired devices share with it, and keeps these up to date.
 * They are never written into the node's own, so a change at home cannot undo an edit that was made here.
 */
export class Following {
  private own: Profile | undefined;
  private agent: Planner | undefined;
  /** These three are by peer id. */
  private readonly plans = new Map<string, Plan>();
  private readonly faults = new Map<string, string>();
  private readonly checks = new Map<string, Promise<void>>();
  /** What the verdict has been told, so that it can be taken back. */
  private shown = { sources: [] as string[], warnings: new Set<string>() };
  private readonly events = new Emitter<{ plan: Profile }>();
  private cancelTick: Cancel | undefined;

  private constructor(private readonly options: FollowingOptions) {}

  static async load(options: FollowingOptions): Promise<Following> {
    const following = new Following(options);
    if (options.isOn) await following.loadPlans();
    return following;
  }

  /** The followed profiles together with the given one. */
  with(own: Profile | undefined): Profile | undefined {
    const layers = [own, ...Array.from(this.plans.values(), ({ profile }) => profile)];
    const [first, ...rest] = layers.filter((layer) => layer !== undefined);
    return first && rest.reduce(combineProfiles, first);
  }

  /** Follows the devices until it is cancelled. */
  start(agent: Planner, own: Profile | undefined): Cancel {
    this.own = own;
    this.agent = agent;
    if (!this.options.isOn) return () => {};
    const { pairing, deviceList } = this.options.network;
    const cancels = [
      pairing.onGreeting((peerId) => void this.check(peerId)),
      deviceList.onChange((peerId) => deviceList.get(peerId) || this.drop(peerId)),
      agent.beforePack(() => this.checkAll()),
    ];
    this.tick();
    void this.checkAll();
    return () => {
      for (const cancel of [...cancels, this.cancelTick]) cancel?.();
      this.agent = undefined;
    };
  }

  /** Replaces the node's own profile, and tells the devices that follow it. */
  setOwn(profile: Profile): void {
    this.own = profile;
    this.apply();
    this.options.network.pairing.greetAll();
  }

  /** When the plan that is held of a device was last known to be its newest. */
  checkedAt(peerId: string): number | undefined {
    return this.plans.get(peerId)?.checkedAt;
  }

  /** Hears of each new version of a followed profile. */
  onPlan(listener: (profile: Profile) => void): Cancel {
    return this.events.on('plan', listener);
  }

  /** Brings the warnings up to date at once, and then asks each device in reach for its changes. */
  async checkAll(): Promise<void> {
    this.show();
    const { network } = this.options;
    const paired = network.neighbours().filter((peerId) => network.deviceList.get(peerId));
    await Promise.all(paired.map((peerId) => this.check(peerId)));
  }

  /** The checks of one device take turns, since a greeting during one may announce a change that it is too early for. */
  private check(peerId: string): Promise<void> {
    const check = Promise.resolve(this.checks.get(peerId))
      .then(() => this.fetch(peerId))
      .catch((error: unknown) => void this.faults.set(peerId, messageOf(error)))
      .then(() => this.show());
    this.checks.set(peerId, check);
    return check;
  }

  private async fetch(peerId: string): Promise<void> {
    const { network, clock, records } = this.options;
    const held = this.plans.get(peerId);
    // Silence changes nothing. The plan grows older, and the verdict says so.
    const reply = await network.pairing.askForProfile(peerId, held?.version).catch(() => undefined);
    if (!reply || !this.agent) return;
    this.faults.delete(peerId);
    if (reply.type === 'refused') {
      if (reply.reason.startsWith(NOT_SHARED)) return this.drop(peerId);
      throw new Error(reply.reason);
    }
    if (reply.type !== 'profile' && reply.type !== 'unchanged') return;
    const isNew = reply.type === 'profile';
    const profile = isNew ? await parse(reply.text) : held?.profile;
    if (!this.agent || !network.deviceList.get(peerId)) return;
    const version = isNew ? reply.version : held?.version;
    const check = { version, checkedAt: clock.now(), calendarAgeMs: reply.calendarAgeMs };
    this.plans.set(peerId, { ...check, profile });
    if (isNew) records.put(`text ${peerId}`, reply.text);
    records.put(`check ${peerId}`, check);
    if (isNew) this.apply();
    if (isNew && profile) this.events.emit('plan', profile);
  }

  private async loadPlans(): Promise<void> {
    const { records, network } = this.options;
    const saved = records.load();
    for (const { peerId } of network.deviceList.list()) {
      const text = saved.get(`text ${peerId}`);
      const check = checkSchema.safeParse(saved.get(`check ${peerId}`)).data;
      if (typeof text !== 'string' || !check) continue;
      await parse(text).then(
        (profile) => this.plans.set(peerId, { ...check, profile }),
        (error: unknown) => this.faults.set(peerId, messageOf(error)),
      );
    }
  }

  private drop(peerId: string): void {
    this.faults.delete(peerId);
    if (this.plans.delete(peerId)) {
      for (const part of ['text', 'check']) this.options.records.delete(`${part} ${peerId}`);
      this.apply();
    }
    this.show();
  }

  private apply(): void {
    this.agent?.setProfile(this.with(this.own) ?? emptyProfile(machineZone()));
  }

  private tick(): void {
    this.show();
    this.cancelTick = this.options.clock.after(MINUTE_MS, () => this.tick());
  }

  private show(): void {
    const { agent, shown } = this;
    if (!agent) return;
    const { network, clock } = this.options;
    for (const source of shown.sources) agent.setChecked(source, undefined);
    this.shown = { sources: [], warnings: new Set() };
    for (const { peerId, name } of network.deviceList.list()) {
      const plan = this.plans.get(peerId);
      const source = `the plan from ${name}`;
      if (plan) agent.setChecked(source, plan.checkedAt);
      this.shown.sources.push(source);
      const fault = this.faults.get(peerId);
      const warning = fault
        ? `${source} cannot be brought up to date: ${fault}`
        : plan && ageWarning(plan, name, clock.now());
      if (warning) this.shown.warnings.add(warning);
    }
    for (const text of shown.warnings) if (!this.shown.warnings.has(text)) agent.setWarning(text, undefined);
    for (const text of this.shown.warnings) if (!shown.warnings.has(text)) agent.setWarning(text, text);
  }
}

async function parse(text: string): Promise<Profile | undefined> {
  return text === '' ? undefined : profileOfText({ text });
}

function ageWarning({ checkedAt, calendarAgeMs = 0 }: Plan, name: string, now: number): string | undefined {
  const ageMs = now - checkedAt;
  if (ageMs > OLD_AFTER_MS)
    return `the plan from ${name} is ${describeSpan(ageMs)} old, so newer events may be missing`;
  if (calendarAgeMs === null) return `${name} has not yet been able to read one of its calendars`;
  if (ageMs + calendarAgeMs > OLD_AFTER_MS)
    return `a calendar on ${name} was last read ${describeSpan(ageMs + calendarAgeMs)} ago, so newer events may be missing`;
  return undefined;
}
