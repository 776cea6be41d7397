import type { VNode } from 'preact';
import type { Point } from '../../../model/place.js';
import { type FormProps, Learned, TextField } from './fields.js';
import { NamedList } from './named-list.js';

/** Reads `52.52, 13.40` as maps copy it, or `52,52 13,40`. */
function pointOf(text: string): Point | null {
  if (text.trim() === '') return null;
  const [, lat, lon] = /^\s*([+-]?\d+(?:[.,]\d+)?)\s*[,; ]\s*([+-]?\d+(?:[.,]\d+)?)\s*$/.exec(text) ?? [];
  if (!lat || !lon) throw new Error('Give a latitude and a longitude, such as 52.52, 13.405.');
  return { lat: Number(lat.replace(',', '.')), lon: Number(lon.replace(',', '.')) };
}

export function PlacesForm({ session, view }: FormProps): VNode {
  const kind = 'set-place';
  return (
    <NamedList
      noun="place"
      items={view.places}
      session={session}
      question={(name) => `Remove “${name}” from the profile and from all its slots?`}
      summary={({ name, at, confidence }) => (
        <>
          <b>{name}</b> <Learned confidence={confidence} />
          <span class="muted">{at ? `${at.lat.toFixed(3)}, ${at.lon.toFixed(3)}` : 'no position'}</span>
        </>
      )}
      form={({ name, at, radiusMetres }, subject) => (
        <>
          <TextField
            session={session}
            subject={subject}
            label="Latitude, longitude"
            placeholder="52.52, 13.405"
            value={at ? `${at.lat}, ${at.lon}` : ''}
            change={(text) => ({ kind, name, at: pointOf(text) })}
          />
          <TextField
            session={session}
            subject={subject}
            label="Radius in metres"
            value={String(radiusMetres)}
            change={(text) => ({ kind, name, radiusMetres: Number(text) })}
          />
        </>
      )}
    />
  );
}
