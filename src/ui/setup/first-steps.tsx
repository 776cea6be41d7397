import type { VNode } from 'preact';
import { Badge, Card } from '../common/components.js';
import { linkTo } from '../common/route.js';
import type { SectionProps } from './settings.js';

/** Takes the eye and the keyboard to the first control of a section. */
function goTo(id: string): void {
  const section = document.getElementById(id);
  section?.scrollIntoView({ block: 'start' });
  section?.querySelector<HTMLElement>('input[type="text"], .primary, button')?.focus({ preventScroll: true });
}

/** Tells a newcomer what to do, and goes away once that is done. */
export function FirstSteps({ settings, status }: SectionProps): VNode | null {
  const isPaired = status.paired.length > 0;
  const steps = [
    {
      id: 'setup-folders',
      title: 'Share a folder',
      text: 'Do this on the computer that has your files. Skip it on the one that you take along.',
      isDone: settings.provide.length > 0,
    },
    {
      id: 'setup-devices',
      title: 'Pair your devices',
      text: 'Connect the computer that has your files with your laptop or phone.',
      isDone: isPaired,
    },
    {
      id: 'setup-calendars',
      title: 'Add your calendar',
      text: 'Daypack then packs what each event needs, so that it opens with no signal.',
      isDone: settings.calendars.length > 0,
    },
  ];
  if (isPaired && settings.calendars.length + settings.provide.length > 0) return null;
  return (
    <Card title="Get started" class="setup-steps">
      <ol>
        {steps.map(({ id, title, text, isDone }) => (
          <li key={id}>
            <button type="button" onClick={() => goTo(id)}>
              {title}
            </button>{' '}
            {isDone ? <Badge tone="good">Done</Badge> : <p class="muted">{text}</p>}
          </li>
        ))}
      </ol>
      <p>
        <a href={linkTo('today')}>Today</a> then says whether you are ready.
      </p>
    </Card>
  );
}
