import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Card, Field } from '../common/components.js';
import { Switch } from '../common/controls.js';
import { Icon } from '../common/icon.js';
import { useAction } from '../common/use-action.js';
import { changeSettings, type SectionProps } from './settings.js';

const ANY_SITE = '*';

/** People paste the address of a page, and what is allowed is its whole site. */
function siteOf(typed: string): string {
  const [, scheme = '', host = ''] = /^(https?:\/\/)?(?:[^/?#]*@)?([^/?#]*)/i.exec(typed.trim()) ?? [];
  return (scheme + host).toLowerCase();
}

export function WebPages({ settings, refresh }: SectionProps): VNode {
  const [typed, setTyped] = useState('');
  const { run, isBusy, outcome } = useAction(refresh);
  const allow = (site: string, isAllowed: boolean): Promise<boolean> =>
    run(() =>
      changeSettings(({ gateway }) => ({
        gateway: isAllowed ? [...gateway, site] : gateway.filter((each) => each !== site),
      })),
    );
  const add = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (await allow(siteOf(typed) || typed, true)) setTyped('');
  };
  const sites = settings.gateway.filter((site) => site !== ANY_SITE);
  return (
    <Card title="Web pages">
      <p class="muted">
        This computer can save the pages that your events link to, for itself and your paired devices. It
        visits only the sites that you allow.
      </p>
      <Switch
        label="Allow every public site"
        isOn={settings.gateway.includes(ANY_SITE)}
        onChange={(isOn) => allow(ANY_SITE, isOn)}
      />
      {sites.length > 0 && (
        <ul class="setup-list">
          {sites.map((site) => (
            <li key={site}>
              <Icon name="page" />
              <div>{site}</div>
              <button type="button" aria-label={`Remove ${site}`} onClick={() => allow(site, false)}>
                Remove
              </button>
            </li>
          ))}
        </ul>
      )}
      <form class="setup-form" onSubmit={add}>
        <Field label="One site, such as your office's wiki">
          <input
            type="text"
            inputMode="url"
            spellcheck={false}
            placeholder="wiki.example.org"
            required
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </Field>
        <button type="submit" disabled={isBusy}>
          Allow site
        </button>
      </form>
      {outcome}
    </Card>
  );
}
