import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { encode } from 'uqr';
import type { DeviceView, ReachView } from '../../api/devices/routes.js';
import type { NewInvite } from '../../peers/pairing/invite.js';
import { Notice } from '../common/components.js';
import { Switch } from '../common/controls.js';
import { Dialog } from '../common/dialog.js';
import { request } from '../common/request.js';
import { useAction } from '../common/use-action.js';
import { CopyField } from './controls.js';
import { pairingLink } from './link.js';
import { PhoneAddress } from './phone-address.js';

const QUIET_ZONE_MODULES = 4;

interface InviteProps {
  readonly reach: ReachView;
  readonly hasPlan: boolean;
  readonly devices: readonly DeviceView[];
  readonly onChange: () => void;
  readonly onClose: () => void;
}

interface Made extends NewInvite {
  readonly link: string;
  readonly isForPhone: boolean;
  readonly at: number;
}

/** Makes a link for another computer, or a QR code for a phone, and says when it has been used. */
export function InviteDialog({ reach, hasPlan, devices, onChange, onClose }: InviteProps): VNode {
  const [mayFollow, setMayFollow] = useState(hasPlan);
  const [isEditing, setEditing] = useState(false);
  const [made, setMade] = useState<Made>();
  const { run, outcome } = useAction();
  const invite = (appUrl?: string): Promise<boolean> =>
    run(async () => {
      const at = Date.now();
      const fresh = await request<NewInvite>('POST', `/v1/invites?shareProfile=${mayFollow}`);
      // Daypack has the same address on every computer, so there the link opens that computer's own page.
      const link = pairingLink(appUrl ?? `${location.origin}/`, fresh.invite);
      setMade({ ...fresh, link, isForPhone: appUrl !== undefined, at });
      setEditing(false);
    });
  const joined = made && devices.find(({ pairedAt }) => pairedAt >= made.at);
  const takesPhones = reach.appUrl !== '' && (reach.hasWebRtc || reach.isForwarded);
  return (
    <Dialog title="Pair a device" onClose={onClose}>
      {joined ? (
        <Notice tone="good">Paired with {joined.name}.</Notice>
      ) : made ? (
        <Invite made={made} onExpiry={() => setMade(undefined)} />
      ) : isEditing ? (
        <PhoneAddress reach={reach} onChange={onChange} onSaved={invite} />
      ) : (
        <>
          <p>A paired device can read every folder that you share here.</p>
          {hasPlan && (
            <Switch
              label="It may also follow my plan and calendars, with their private events"
              isOn={mayFollow}
              onChange={setMayFollow}
            />
          )}
          {!reach.isOnNetwork && (
            <Notice tone="warn">
              This computer cannot be reached over a network just now, so other devices will not find it.
            </Notice>
          )}
          <div class="row">
            <button type="button" class="primary" onClick={() => invite()}>
              Pair a computer
            </button>
            <button
              type="button"
              class="primary"
              onClick={() => (takesPhones ? invite(reach.appUrl) : setEditing(true))}
            >
              Pair a phone
            </button>
            {takesPhones && (
              <button type="button" onClick={() => setEditing(true)}>
                Change the phone app's address
              </button>
            )}
          </div>
        </>
      )}
      {outcome}
    </Dialog>
  );
}

function Invite({ made, onExpiry }: { readonly made: Made; readonly onExpiry: () => void }): VNode {
  const { link, isForPhone, expiresAt } = made;
  useEffect(() => {
    const timer = setTimeout(onExpiry, expiresAt - Date.now());
    return () => clearTimeout(timer);
  }, [made]);
  return (
    <>
      <p>
        {isForPhone
          ? "Scan this code with the phone's camera. An iPhone will ask you to install the app first."
          : 'Start Daypack on the other computer, and paste this link there under Set-up.'}
      </p>
      {isForPhone && <QrCode text={link} />}
      <CopyField label="Pairing link" link={link} />
      <p class="muted">
        The link works once, within ten minutes. Whoever has it can pair, so keep it to yourself.
      </p>
    </>
  );
}

/** It is black on white in dark mode too, since not every camera reads a negative. */
function QrCode({ text }: { readonly text: string }): VNode {
  const { data, size } = encode(text, { ecc: 'L', border: QUIET_ZONE_MODULES });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg
      class="qr-code"
      role="img"
      aria-label="The pairing link as a QR code"
      viewBox={`0 0 ${size} ${size}`}
    >
      <path d={squares.join('')} />
    </svg>
  );
}
