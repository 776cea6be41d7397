import type { VNode } from 'preact';
import { needsOf } from '../../../profile/needs-text.js';
import { Badge, Swatch } from '../../common/components.js';
import { colourOf } from '../layout.js';
import { type FormProps, Learned, listOf, PlaceChoice, TextField } from './fields.js';
import { NamedList } from './named-list.js';
import { Needs } from './needs-form.js';

export function ActivitiesForm({ session, view }: FormProps): VNode {
  const kind = 'set-activity';
  return (
    <NamedList
      noun="activity"
      items={view.activities}
      session={session}
      question={(name) => `Remove “${name}”, with its needs and all its slots?`}
      summary={(activity) => {
        const count = needsOf(activity).length;
        return (
          <>
            <Swatch colour={colourOf(view, activity.name)} />
            <b>{activity.name}</b> {activity.private && <Badge>private</Badge>}{' '}
            <Learned confidence={activity.confidence} />
            <span class="muted">{count === 1 ? '1 need' : `${count || 'no'} needs`}</span>
          </>
        );
      }}
      form={(activity, subject) => (
        <>
          <PlaceChoice
            view={view}
            value={activity.place}
            none="Anywhere"
            onChange={(place) => session.edit({ kind, name: activity.name, place })}
          />
          <Needs session={session} activity={activity} />
          <TextField
            session={session}
            subject={subject}
            label="Topics"
            placeholder="traffic, weather"
            value={activity.topics.join(', ')}
            change={(text) => ({ kind, name: activity.name, topics: listOf(text) })}
          />
        </>
      )}
    />
  );
}
