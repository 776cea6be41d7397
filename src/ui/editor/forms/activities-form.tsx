import type { VNode } from 'preact';
import { Badge, Swatch } from '../../common/components.js';
import { colourOf } from '../layout.js';
import type { FormProps } from './details.js';
import { Learned, listOf, PlaceChoice, TextField } from './fields.js';
import { NamedList } from './named-list.js';
import { Needs } from './needs-form.js';

export function ActivitiesForm({ session, view }: FormProps): VNode {
  const kind = 'set-activity';
  return (
    <NamedList
      noun="activity"
      items={view.activities}
      onAdd={(name) => session.edit({ kind: 'add-activity', name })}
      onRename={(name, rename) => session.edit({ kind, name, rename })}
      onRemove={(name) => session.edit({ kind: 'remove-activity', name })}
      summary={({ name, needCount, confidence, private: hidden }) => (
        <>
          <Swatch colour={colourOf(view, name)} />
          <b>{name}</b> {hidden && <Badge>private</Badge>} <Learned confidence={confidence} />
          <span class="muted">{needCount === 1 ? '1 need' : `${needCount || 'no'} needs`}</span>
        </>
      )}
      form={(activity) => {
        const { name } = activity;
        return (
          <>
            <PlaceChoice
              view={view}
              value={activity.place}
              none="Anywhere"
              onChange={(place) => session.edit({ kind, name, place })}
            />
            <TextField
              label="Topics"
              placeholder="traffic, weather"
              value={activity.topics.join(', ')}
              onCommit={(text) => session.edit({ kind, name, topics: listOf(text) })}
            />
            <label class="check">
              <input
                type="checkbox"
                checked={activity.private}
                onChange={({ currentTarget }) => session.edit({ kind, name, private: currentTarget.checked })}
              />
              Private: never shared
            </label>
            <Needs session={session} activity={activity} />
          </>
        );
      }}
    />
  );
}
