import type { Connection, Libp2p, Stream } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import type { Crypto } from '../../model/crypto.js';
import { DaypackError, InputError, messageOf, stoppedError } from '../../model/errors.js';
import { toHex } from '../../util/bytes.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { Connections } from '../libp2p/connections.js';
import { Deadlines } from '../libp2p/deadlines.js';
import {
  type DeviceList,
  MAX_DEVICE_ADDRESSES,
  MAX_NAME_CHARACTERS,
  type OwnSettings,
} from './device-list.js';
import { decodeInvite, encodeInvite, type NewInvite } from './invite.js';
import {
  type Contact,
  exchange,
  PAIRING_PROTOCOL,
  type PairingReply,
  type PairingRequest,
  serveExchange,
} from './messages.js';
import { type InviteOptions, OpenInvites } from './open-invites.js';
import { profileReply, type SharedProfile } from './profile-reply.js';

const EXCHANGE_TIMEOUT_MS = 20 * SECOND_MS;
/** A device that does not hear of an unpairing in this time learns of it at the next contact. */
const FAREWELL_TIMEOUT_MS = 3 * SECOND_MS;
/** Long enough for the largest profile on a slow link. */
const PROFILE_TIMEOUT_MS = MINUTE_MS;
const GREETING_INTERVAL_MS = 5 * MINUTE_MS;
const MAX_INBOUND_STREAMS = 8;

export interface PairingOptions {
  readonly libp2p: Libp2p;
  readonly connections: Connections;
  readonly devices: DeviceList;
  readonly crypto: Crypto;
  readonly clock: Clock;
  /** The name of this device until its owner gives it one. */
  readonly deviceName: string;
  readonly readProfile: (() => Promise<SharedProfile>) | undefined;
  readonly hasProfile: () => boolean;
  /** Where this node listens, without its peer id. */
  readonly addresses: () => Multiaddr[];
  /** Runs before this node's addresses are given to a device, so that they can be made to last. */
  readonly pinAddresses: () => Promise<void>;
  readonly onProblem: (problem: Error) => void;
}

/**
 * Makes and ends pairings, and keeps paired devices told of each other's names and addresses. Noise has proved both
 * peer ids before any message, so the invite's id proves the inviter to the joiner, and its secret proves the joiner.
 */
export class Pairing {
  private readonly invites: OpenInvites;
  private readonly deadlines = new Deadlines();
  /** The peers with which a pairing is being made just now. */
  private readonly pending = new Set<string>();
  private readonly events = new Emitter<{ greeting: string }>();
  private cancelGreeting: Cancel | undefined;
  private isStopped = false;

  constructor(private readonly options: PairingOptions) {
    this.invites = new OpenInvites(options.crypto, options.clock, () => options.connections.dropUnwelcome());
  }

  /** Call it before libp2p starts. */
  async start(): Promise<void> {
    const { libp2p, devices } = this.options;
    await libp2p.handle(PAIRING_PROTOCOL, (stream, connection) => this.serve(stream, connection), {
      maxInboundStreams: MAX_INBOUND_STREAMS,
    });
    libp2p.addEventListener('connection:open', ({ detail: connection }) => {
      if (devices.get(connection.remotePeer.toString())) this.greet(connection);
    });
    libp2p.addEventListener('peer:disconnect', ({ detail }) => this.noteDeparture(detail.toString()));
    this.greetRegularly();
  }

  /** What paired devices show this one as. */
  get name(): string {
    return (this.options.devices.own.name || this.options.deviceName).slice(0, MAX_NAME_CHARACTERS);
  }

  get canShareProfile(): boolean {
    return this.options.hasProfile();
  }

  /** Hears of each paired device that has just been heard from, and may have something new. */
  onGreeting(listener: (peerId: string) => void): Cancel {
    return this.events.on('greeting', listener);
  }

  /** Greets the paired devices that are connected, so that they look for what has changed here. */
  greetAll(): void {
    const { devices, connections } = this.options;
    for (const { peerId } of devices.list()) {
      const connection = connections.dialer.existing(peerId);
      if (connection) this.greet(connection);
    }
  }

  async setOwn(change: OwnSettings): Promise<void> {
    // The owner forwards an address to the port that was shown, so that port must outlast a restart.
    if (change.isForwarded) await this.options.pinAddresses();
    await this.options.devices.setOwn(change);
    this.greetAll();
  }

  /** Lets a paired device have the profile from now on, or stops that. */
  async shareProfile(peerId: string, mayTakeProfile: boolean): Promise<void> {
    const { devices } = this.options;
    if (!devices.get(peerId)) throw notPaired(peerId);
    await devices.amend(peerId, () => ({ mayTakeProfile }));
    this.greetAll();
  }

  stop(): void {
    this.isStopped = true;
    this.cancelGreeting?.();
    this.invites.closeAll();
    this.deadlines.abortAll();
  }

  /** Whether a peer that is not paired needs a connection in order to become so. */
  expects(peerId: string, direction: Connection['direction']): boolean {
    return this.pending.has(peerId) || (direction === 'inbound' && !this.invites.isEmpty);
  }

  /** An invite for one device to use, within ten minutes. */
  invite({ shareProfile = false }: InviteOptions = {}): NewInvite {
    this.refuseIfStopped();
    if (shareProfile && !this.canShareProfile) {
      throw new InputError('this node has no profile to share; start it with --profile or --calendar');
    }
    const { secret, expiresAt } = this.invites.open({ shareProfile });
    const peerId = this.options.libp2p.peerId.toString();
    const addresses = this.addresses();
    return {
      invite: encodeInvite({ peerId, secret, addresses }),
      expiresAt,
      addresses: addresses.map(String),
    };
  }

  /** Uses another device's invite. Gives its peer id once both have stored the pairing and are connected. */
  async join(inviteText: string): Promise<string> {
    this.refuseIfStopped();
    const { libp2p, connections } = this.options;
    const { peerId, secret, addresses } = decodeInvite(inviteText);
    if (peerId === libp2p.peerId.toString()) {
      throw new InputError('this node made that invite; use it on the other device');
    }
    this.pending.add(peerId);
    try {
      const connection = await connections.dialer.connect({ peerId, addresses });
      const request = { type: 'join', secret: toHex(secret), ...this.contact() } as const;
      const reply = await this.ask(connection, request, EXCHANGE_TIMEOUT_MS);
      if (reply.type !== 'paired') throw refusalIn(reply);
      await this.store(peerId, reply).catch(async (error: unknown) => {
        await this.sayFarewell(peerId);
        throw error;
      });
      await connections.connectDevice(peerId);
      this.events.emit('greeting', peerId);
      return peerId;
    } catch (error) {
      throw new DaypackError(`cannot pair: ${messageOf(error)}`, { code: 'PAIRING_FAILED', cause: error });
    } finally {
      this.settle(peerId);
    }
  }

  /** Ends the pairing here at once, and on the other device now or at the next contact. */
  async unpair(peerId: string): Promise<void> {
    this.refuseIfStopped();
    const { devices } = this.options;
    if (!devices.get(peerId)) throw notPaired(peerId);
    this.pending.add(peerId);
    try {
      await devices.remove(peerId);
      await this.sayFarewell(peerId);
    } finally {
      this.settle(peerId);
    }
  }

  /** The profile of a paired device, whose invite must have allowed that. */
  async takeProfile(peerId: string): Promise<string> {
    this.refuseIfStopped();
    const { connections, devices } = this.options;
    if (!devices.get(peerId)) throw notPaired(peerId);
    await connections.connectDevice(peerId);
    try {
      const reply = await this.askForProfile(peerId);
      if (reply.type === 'profile') return reply.text;
      throw refusalIn(reply);
    } catch (error) {
      throw new DaypackError(`cannot take the profile: ${messageOf(error)}`, { cause: error });
    }
  }

  /** Asks a device that is connected for its profile, unless that still has the given version. */
  async askForProfile(peerId: string, unless?: string): Promise<PairingReply> {
    const connection = this.options.connections.dialer.existing(peerId);
    if (!connection) throw new Error('it is out of reach');
    return this.ask(connection, { type: 'profile', unless }, PROFILE_TIMEOUT_MS);
  }

  private async serve(stream: Stream, { remotePeer }: Connection): Promise<void> {
    const replyTo = (request: PairingRequest) => this.replyTo(remotePeer.toString(), request);
    // The stream has been reset, which tells the other side.
    await this.deadlines
      .run(PROFILE_TIMEOUT_MS, (signal) => serveExchange(stream, replyTo, signal))
      .catch(() => {});
  }

  private async replyTo(peerId: string, request: PairingRequest): Promise<PairingReply> {
    const { devices } = this.options;
    if (request.type === 'join') return this.admit(peerId, request);
    if (request.type === 'profile')
      return profileReply(devices.get(peerId), request.unless, this.options.readProfile);
    if (request.type === 'unpair') await devices.noteUnpairedBy(peerId, this.options.clock.now());
    else if (devices.get(peerId)) await this.noteContact(peerId, request);
    if (devices.get(peerId)) return { type: 'paired', ...this.contact() };
    // The inviter stores a pairing first, and must not take the joiner's delay for an unpairing.
    return this.pending.has(peerId)
      ? { type: 'refused', reason: 'it is busy pairing' }
      : { type: 'unpaired' };
  }

  private async admit(peerId: string, request: Contact & { secret: string }): Promise<PairingReply> {
    const allowed = this.invites.redeem(request.secret);
    if (!allowed) {
      const reason = 'the invite has been used or has expired; pair again';
      return { type: 'refused', reason };
    }
    this.pending.add(peerId);
    try {
      await this.store(peerId, request, allowed.shareProfile);
      return { type: 'paired', ...this.contact() };
    } catch (error) {
      this.options.onProblem(
        new DaypackError(`cannot pair: ${messageOf(error)}`, { code: 'PAIRING_FAILED' }),
      );
      return {
        type: 'refused',
        reason: 'the other device could not store the pairing; see its status',
      };
    } finally {
      this.settle(peerId);
    }
  }

  private greetRegularly(): void {
    this.cancelGreeting = this.options.clock.after(GREETING_INTERVAL_MS, () => {
      this.greetAll();
      this.greetRegularly();
    });
  }

  private greet(connection: Connection): void {
    // If it fails, the old addresses stay in use until the next greeting.
    this.exchangeGreetings(connection).catch(() => {});
  }

  private async exchangeGreetings(connection: Connection): Promise<void> {
    const { devices, clock } = this.options;
    const peerId = connection.remotePeer.toString();
    const greeted = devices.get(peerId);
    const reply = await this.ask(connection, { type: 'hello', ...this.contact() }, EXCHANGE_TIMEOUT_MS);
    if (reply.type === 'paired') await this.noteContact(peerId, reply);
    // A reply that crossed with a new pairing speaks of the old one.
    const isCurrent = !this.pending.has(peerId) && devices.get(peerId)?.pairedAt === greeted?.pairedAt;
    if (reply.type === 'unpaired' && isCurrent) await devices.noteUnpairedBy(peerId, clock.now());
  }

  /** Old addresses are kept behind the new ones, since a laptop comes back to the networks that it has been on. */
  private async noteContact(peerId: string, { name, addresses }: Contact): Promise<void> {
    const { devices, clock } = this.options;
    try {
      await devices.amend(peerId, (device) => ({
        name,
        addresses: [...new Set([...addresses, ...device.addresses])].slice(0, MAX_DEVICE_ADDRESSES),
        lastSeenAt: clock.now(),
      }));
    } finally {
      this.events.emit('greeting', peerId);
    }
  }

  /** A link that died during sleep is found dead only on waking, so the time is kept near the last greeting. */
  private noteDeparture(peerId: string): void {
    const { devices, clock } = this.options;
    const lastSeenAt = devices.get(peerId)?.lastSeenAt;
    if (lastSeenAt === undefined || clock.now() - lastSeenAt > GREETING_INTERVAL_MS) return;
    devices.amend(peerId, () => ({ lastSeenAt: clock.now() })).catch(() => {});
  }

  private async sayFarewell(peerId: string): Promise<void> {
    const connection = this.options.connections.dialer.existing(peerId);
    if (connection) await this.ask(connection, { type: 'unpair' }, FAREWELL_TIMEOUT_MS).catch(() => {});
  }

  private ask(connection: Connection, request: PairingRequest, limitMs: number): Promise<PairingReply> {
    return this.deadlines.run(limitMs, (signal) => exchange(connection, request, signal));
  }

  private async store(peerId: string, { name, addresses }: Contact, mayTakeProfile = false): Promise<void> {
    await this.options.pinAddresses();
    const now = this.options.clock.now();
    await this.options.devices.add({
      peerId,
      name,
      addresses,
      pairedAt: now,
      lastSeenAt: now,
      mayTakeProfile,
    });
  }

  private refuseIfStopped(): void {
    if (this.isStopped) throw stoppedError();
  }

  private settle(peerId: string): void {
    this.pending.delete(peerId);
    this.options.connections.dropUnwelcome();
  }

  private addresses(): Multiaddr[] {
    return this.options.addresses().slice(0, MAX_DEVICE_ADDRESSES);
  }

  private contact(): Contact {
    return {
      name: this.name,
      addresses: this.addresses().map(String),
    };
  }
}

function notPaired(peerId: string): InputError {
  return new InputError(`"${peerId}" is not paired with this node; see the status for those that are`);
}

function refusalIn(reply: PairingReply): Error {
  return new Error(reply.type === 'refused' ? reply.reason : 'it declined');
}
