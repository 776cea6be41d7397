import { webServer } from '../web/web-server.js';

export const SECRET = 's3cret';

export const calendarOf = (...events) =>
  `BEGIN:VCALENDAR\r\n${events.map((lines) => `BEGIN:VEVENT\r\n${lines.replaceAll(' | ', '\r\n')}\r\nEND:VEVENT\r\n`).join('')}END:VCALENDAR\r\n`;

/** Answers with `reply`: a text, or a function of the response. */
export async function calendarServer(reply) {
  const { origin, stop } = await webServer((request, response) => {
    site.requests.push(request);
    if (typeof site.reply === 'function') site.reply(response);
    else response.end(site.reply);
  });
  const site = { reply, requests: [], address: `${origin}/${SECRET}/basic.ics?key=${SECRET}`, close: stop };
  return site;
}
