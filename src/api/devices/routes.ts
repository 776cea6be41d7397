import * as z from 'zod';
import { DaypackError, InputError, messageOf } from '../../model/errors.js';
import { isLoopback, portOfAddress, transportOf } from '../../peers/libp2p/addresses.js';
import { NO_COMMON_TRANSPORT, WEBRTC_REFUSED } from '../../peers/libp2p/dialing/dial-failure.js';
import { MAX_NAME_CHARACTERS } from '../../peers/pairing/device-list.js';
import type { LiveNode } from '../../runtime/live-node.js';
import type { Routes } from '../call.js';
import { HttpError } from '../refusal.js';
import { json } from '../reply.js';

export interface DeviceView {
  readonly peerId: string;
  readonly name: string;
  readonly isConnected: boolean;
  readonly pairedAt: number;
  readonly lastSeenAt?: number;
  /** Whether it may follow this device's plan. */
  readonly mayFollow: boolean;
  /** When this device last checked the plan that it follows from there. */
  readonly planCheckedAt?: number;
  /** Why it cannot be reached, if waiting will not help. */
  readonly obstacle?: string;
}

/** How other devices can reach a computer. */
export interface ReachView {
  readonly appUrl: string;
  readonly isForwarded: boolean;
  /** The port to which the app's address may be forwarded. */
  readonly forwardPort?: number;
  readonly hasWebRtc: boolean;
  readonly isOnNetwork: boolean;
}

export interface DevicesView {
  readonly name: string;
  readonly devices: readonly DeviceView[];
  /** The names of the devices that have ended their pairing with this one. */
  readonly unpairedBy: readonly string[];
  /** Whether there is a plan here that others could follow. */
  readonly hasPlan: boolean;
  /** Absent on a phone, which nothing can dial. */
  readonly reach?: ReachView;
}

const SET_UP_FORWARDING =
  'On the computer, open Devices and forward the address of the phone app to it. Then make a new link.';
const OBSTACLES: Readonly<Record<string, string>> = {
  [WEBRTC_REFUSED]: `This browser does not allow a direct connection to your computer, so try another browser or use the second way in. ${SET_UP_FORWARDING}`,
  [NO_COMMON_TRANSPORT]: `Your computer has no way in for a browser. ${SET_UP_FORWARDING}`,
};

const ownSchema = z.strictObject({
  name: z.string().trim().max(MAX_NAME_CHARACTERS).optional(),
  appUrl: z.string().trim().optional(),
  isForwarded: z.boolean().optional(),
});

/** What the Devices card shows and changes. It makes invites and unpairs through the public routes. */
export function deviceRoutes(node: Pick<LiveNode, 'network' | 'following'>): Routes {
  const { pairing, deviceList } = node.network;
  return {
    'GET /ui/devices': () => json(viewOf(node)),

    async 'POST /ui/devices'(call) {
      const { invite } = await call.json(z.strictObject({ invite: z.string() }));
      const peerId = await pairing.join(invite).catch((error: unknown) => {
        throw new HttpError(502, 'pairing-failed', describePairingFailure(error));
      });
      return json({ name: deviceList.get(peerId)?.name });
    },

    async 'PATCH /ui/devices'(call) {
      const { peerId, mayFollow } = await call.json(
        z.strictObject({ peerId: z.string(), mayFollow: z.boolean() }),
      );
      await pairing.shareProfile(peerId, mayFollow);
    },

    async 'PATCH /ui/devices/own'(call) {
      const change = await call.json(ownSchema);
      const { appUrl, isForwarded } = { ...deviceList.own, ...change };
      await pairing.setOwn({ ...change, appUrl: appUrl && checkedAppUrl(appUrl, isForwarded) });
    },

    'DELETE /ui/devices/unpaired-by': () => deviceList.clearUnpairedBy(),
  };
}

function viewOf({ network, following }: Pick<LiveNode, 'network' | 'following'>): DevicesView {
  const { deviceList, pairing } = network;
  const neighbours = new Set(network.neighbours());
  const bound = network.boundAddresses();
  const webSocket = bound.find((address) => transportOf(address) === 'websocket');
  const reach = {
    appUrl: deviceList.own.appUrl ?? '',
    isForwarded: deviceList.own.isForwarded ?? false,
    forwardPort: webSocket && portOfAddress(webSocket),
    hasWebRtc: bound.some((address) => transportOf(address) === 'webrtc'),
    isOnNetwork: !bound.every(isLoopback),
  };
  return {
    name: pairing.name,
    devices: deviceList.list().map(({ peerId, name, pairedAt, lastSeenAt, mayTakeProfile = false }) => {
      const isConnected = neighbours.has(peerId);
      return {
        peerId,
        name,
        isConnected,
        pairedAt,
        lastSeenAt,
        mayFollow: mayTakeProfile,
        planCheckedAt: following.checkedAt(peerId),
        obstacle: isConnected ? undefined : OBSTACLES[network.dialFailureOf(peerId) ?? ''],
      };
    }),
    unpairedBy: deviceList.unpairedBy.map(({ name }) => name),
    hasPlan: pairing.canShareProfile,
    reach: bound.length > 0 ? reach : undefined,
  };
}

/** In the page's words, which leave out addresses and protocols. */
function describePairingFailure(error: unknown): string {
  const message = messageOf(error);
  if (error instanceof InputError) {
    return message.includes('this node made')
      ? 'This link was made here. Use it on your other device.'
      : 'That is not a whole pairing link. Copy all of it again.';
  }
  const obstacle = Object.entries(OBSTACLES).find(([cause]) => message.endsWith(cause));
  if (obstacle) return obstacle[1];
  if (message.includes('used or has expired'))
    return 'This link has been used, or is more than ten minutes old. Make a new one on your other device.';
  const { cause } = error as Error;
  if (cause instanceof DaypackError && cause.code === 'UNREACHABLE')
    return 'Your other device does not answer. Check that Daypack is running there, that both are on the same network, and that no firewall is in the way.';
  return `Pairing failed: ${messageOf(cause ?? error)}.`;
}

function checkedAppUrl(text: string, isForwarded = false): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'https:')
    throw new InputError('The address must start with https://, or a phone will not run the app.');
  if (isForwarded && url.pathname !== '/')
    throw new InputError(`A forwarded address cannot have a path. Use ${url.origin}/.`);
  return url.origin + url.pathname;
}
