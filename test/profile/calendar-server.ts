import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

export const SECRET = 's3cret';

export const calendarOf = (...events) =>
  `BEGIN:VCALENDAR\r\n${events.map((lines) => `BEGIN:VEVENT\r\n${lines.replaceAll(' | ', '\r\n')}\r\nEND:VEVENT\r\n`).join('')}END:VCALENDAR\r\n`;

/** Answers with `reply`: a text, or a function of the response. */
export async function calendarServer(reply) {
  const site = { reply, requests: [], address: '', close: () => server.close().closeAllConnections() };
  const server = createServer((request, response) => {
    site.requests.push(request);
    if (typeof site.reply === 'function') site.reply(response);
    else response.end(site.reply);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(site.close);
  site.address = `http://127.0.0.1:${server.address().port}/${SECRET}/basic.ics?key=${SECRET}`;
  return site;
}
