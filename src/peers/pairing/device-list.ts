import * as z from 'zod';
import { LimitError } from '../../model/errors.js';
import type { Cancel } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { isPeerId } from '../identity.js';
import type { Devices } from './devices.js';

const MAX_DEVICES = 64;
export const MAX_DEVICE_ADDRESSES = 16;
export const MAX_NAME_CHARACTERS = 64;

const peerIdSchema = z.string().refine(isPeerId);

const pairedDeviceSchema = z.object({
  peerId: peerIdSchema,
  /** What it calls itself. */
  name: z.string(),
  /** Where it last said that it listens, then where it listened before. */
  addresses: z.array(z.string()),
  /** Milliseconds since the Unix epoch. */
  pairedAt: z.number(),
  lastSeenAt: z.number().optional(),
  /** Whether the owner lets it have the profile, with the events of the calendars. */
  mayTakeProfile: z.boolean().optional(),
});
export type PairedDevice = Readonly<z.infer<typeof pairedDeviceSchema>>;

/** What the owner has said about this device. */
const ownSettingsSchema = z.object({
  /** Without it, a computer goes by its host name. */
  name: z.string().optional(),
  /** The https address of the phone app. */
  appUrl: z.string().optional(),
  /** Whether that address is forwarded to this node's WebSocket listener, and so is also a way to reach it. */
  isForwarded: z.boolean().optional(),
});
export type OwnSettings = Readonly<z.infer<typeof ownSettingsSchema>>;

/** What a node remembers of its owner's devices between runs. */
export const deviceRecordSchema = z.object({
  paired: z.array(pairedDeviceSchema),
  /** For each of `peers` that has no peer id in it, who answered there last. */
  named: z.record(z.string(), peerIdSchema),
  /** For each kind of address to listen on whose port is 0, the port that paired devices were told. */
  ports: z.record(z.string(), z.number().int()),
  own: ownSettingsSchema.optional(),
  /** The devices that ended their pairing with this one, until the owner has seen that. */
  unpairedBy: z.array(z.object({ peerId: peerIdSchema, name: z.string(), at: z.number() })).optional(),
});
export type DeviceRecord = Readonly<z.infer<typeof deviceRecordSchema>>;

export interface DeviceStorage {
  readonly saved: DeviceRecord | undefined;
  /** Resolves once the record would survive a crash. */
  save(record: DeviceRecord): Promise<void>;
}

export interface DeviceListOptions {
  readonly selfId: string;
  readonly hasSwarmKey: boolean;
  /** Each address of `peers`, with the peer id in it if it has one. */
  readonly named: ReadonlyMap<string, string | undefined>;
  /** Without it, pairings last until the node stops. */
  readonly storage?: DeviceStorage;
}

/** The owner's devices. A change takes effect only once it is stored, so what a user is told survives a crash. */
export class DeviceList implements Devices {
  private record: DeviceRecord;
  private pairedById = new Map<string, PairedDevice>();
  private namedIds = new Set<string | undefined>();
  private writes: Promise<unknown> = Promise.resolve();
  private readonly events = new Emitter<{ change: string }>();

  constructor(private readonly options: DeviceListOptions) {
    this.record = options.storage?.saved ?? { paired: [], named: {}, ports: {} };
    this.index();
  }

  isPaired(peerId: string): boolean {
    return this.options.hasSwarmKey || peerId === this.options.selfId || this.pairedById.has(peerId);
  }

  isOwn(peerId: string): boolean {
    return peerId === this.options.selfId || this.pairedById.has(peerId) || this.namedIds.has(peerId);
  }

  onChange(listener: (peerId: string) => void): Cancel {
    return this.events.on('change', listener);
  }

  get(peerId: string): PairedDevice | undefined {
    return this.pairedById.get(peerId);
  }

  list(): readonly PairedDevice[] {
    return this.record.paired;
  }

  get own(): OwnSettings {
    return this.record.own ?? {};
  }

  get unpairedBy(): NonNullable<DeviceRecord['unpairedBy']> {
    return this.record.unpairedBy ?? [];
  }

  /** Adds the device, or replaces what is known of it. */
  async add(device: PairedDevice): Promise<void> {
    await this.update((record) => {
      const others = record.paired.filter(({ peerId }) => peerId !== device.peerId);
      if (others.length >= MAX_DEVICES) {
        throw new LimitError(`${MAX_DEVICES} devices are paired already; unpair one first`);
      }
      const unpairedBy = record.unpairedBy?.filter(({ peerId }) => peerId !== device.peerId);
      return { paired: [...others, device], unpairedBy };
    }, device.peerId);
  }

  async remove(peerId: string): Promise<void> {
    await this.update(({ paired }) => ({ paired: paired.filter((it) => it.peerId !== peerId) }), peerId);
  }

  /** Removes a device that has ended the pairing itself, and keeps a note of that for the owner. */
  async noteUnpairedBy(peerId: string, at: number): Promise<void> {
    await this.update(({ paired, unpairedBy = [] }) => {
      const notes = paired.filter((it) => it.peerId === peerId).map(({ name }) => ({ peerId, name, at }));
      if (notes.length === 0) return {};
      return {
        paired: paired.filter((it) => it.peerId !== peerId),
        unpairedBy: [...unpairedBy, ...notes].slice(-MAX_DEVICES),
      };
    }, peerId);
  }

  async clearUnpairedBy(): Promise<void> {
    await this.update(() => ({ unpairedBy: undefined }));
  }

  async setOwn(change: OwnSettings): Promise<void> {
    await this.update(({ own }) => ({ own: { ...own, ...change } }));
  }

  /** Changes what is known of a device, if it is still paired. */
  async amend(peerId: string, change: (device: PairedDevice) => Partial<PairedDevice>): Promise<void> {
    await this.update(({ paired }) => ({
      paired: paired.map((it) => (it.peerId === peerId ? { ...it, ...change(it) } : it)),
    }));
  }

  async setPorts(ports: DeviceRecord['ports']): Promise<void> {
    await this.update((record) => ({ ports: { ...record.ports, ...ports } }));
  }

  /** Notes who answered at one of `peers`. Unlike a pairing it holds at once: the user gave the address. */
  async setNamed(address: string, peerId: string): Promise<void> {
    const { named } = this.options;
    if (!named.has(address) || named.get(address) !== undefined) return;
    const before = this.record.named[address];
    if (before === peerId) return;
    const current = Object.entries(this.record.named).filter(([known]) => named.has(known));
    this.record = { ...this.record, named: { ...Object.fromEntries(current), [address]: peerId } };
    this.index();
    if (before) this.events.emit('change', before);
    this.events.emit('change', peerId);
    await this.update(() => undefined);
  }

  /** Resolves when every change made so far has been stored, or has failed to be. */
  async flush(): Promise<void> {
    await this.writes;
  }

  /** Changes take turns. One that gives undefined stores the record as it is. */
  private update(
    change: (record: DeviceRecord) => Partial<DeviceRecord> | undefined,
    changedPeer?: string,
  ): Promise<void> {
    const write = this.writes.then(async () => {
      const changes = change(this.record);
      const next = { ...this.record, ...changes };
      if (changes && JSON.stringify(next) === JSON.stringify(this.record)) return;
      await this.options.storage?.save(next);
      this.record = { ...this.record, ...changes };
      this.index();
      if (changedPeer) this.events.emit('change', changedPeer);
    });
    this.writes = write.catch(() => {});
    return write;
  }

  private index(): void {
    const { paired, named } = this.record;
    this.pairedById = new Map(paired.map((device) => [device.peerId, device]));
    this.namedIds = new Set(Array.from(this.options.named, ([address, peerId]) => peerId ?? named[address]));
  }
}
