import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { isKind, messageOf } from '../../common/errors.ts';
import { packageFile } from '../../common/package.ts';
import { FRAME_NAMES } from '../../drivers/dali/names.ts';
import { listen, type Listening } from '../serve/listen.ts';
import { actionSchema } from './actions.ts';
import type { Panel } from './panel.ts';

const PUSH_MS = 50;
const MOST_BODY_BYTES = 1024;
const MOST_CONNECTIONS = 64;
const TYPES = { html: 'text/html', css: 'text/css', js: 'text/javascript' };
const FILES = ['index.html', 'panel.css', 'panel.js', 'board.js', 'dom.js'];
const HEADERS = {
  'content-security-policy': "default-src 'self'; img-src data:; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

function reply(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { ...HEADERS, 'content-type': 'application/json' }).end(JSON.stringify(body));
}

/** The panel moves hardware. Another site's page must not reach it, whether directly or by a name that it points here. */
function isOwn({ headers, socket, method, url }: IncomingMessage): boolean {
  const hosts = ['127.0.0.1', 'localhost'].map((name) =>
    socket.localPort === 80 ? name : `${name}:${socket.localPort}`,
  );
  const isLinkToThePage = method === 'GET' && url === '/';
  const site = headers['sec-fetch-site'] ?? 'none';
  const isOwnOrigin = (headers.origin ?? `http://${headers.host}`) === `http://${headers.host}`;
  return (
    hosts.includes(headers.host ?? '') &&
    isOwnOrigin &&
    (isLinkToThePage || site === 'none' || site === 'same-origin')
  );
}

function stream(panel: Panel, response: ServerResponse): void {
  response.writeHead(200, { ...HEADERS, 'content-type': 'text/event-stream' });
  let sent = '';
  const timer = setInterval(() => {
    const state = JSON.stringify(panel.state);
    if (state !== sent && !response.writableNeedDrain) response.write(`data: ${(sent = state)}\n\n`);
  }, PUSH_MS);
  response.on('close', () => clearInterval(timer));
}

async function act(panel: Panel, request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (!request.headers['content-type']?.startsWith('application/json'))
    return reply(response, 415, { error: 'Send JSON.' });
  if (!(Number(request.headers['content-length']) <= MOST_BODY_BYTES))
    return reply(response, 413, { error: `Give a length, of at most ${MOST_BODY_BYTES} bytes.` });
  const action = actionSchema.safeParse(await json(request).catch(() => undefined));
  if (!action.success) return reply(response, 400, { error: 'That is not an action of the panel.' });
  try {
    await panel.act(action.data);
    reply(response, 200, {});
  } catch (error) {
    reply(response, isKind(error, 'InputError') ? 400 : 502, { error: messageOf(error) });
  }
}

export function servePanel(panel: Panel, port: number): Promise<Listening> {
  const server = createServer({ requestTimeout: 10_000, headersTimeout: 5000 }, (request, response) => {
    const route = `${request.method} ${request.url?.replace(/\?.*/, '')}`;
    const file = route === 'GET /' ? FILES[0] : FILES.find((name) => route === `GET /${name}`);
    if (!isOwn(request))
      reply(response, 403, { error: 'The panel serves only its own page, on 127.0.0.1 or localhost.' });
    else if (route === 'GET /events') stream(panel, response);
    else if (route === 'GET /names') reply(response, 200, FRAME_NAMES);
    else if (route === 'POST /action') void act(panel, request, response);
    else if (!file) reply(response, 404, { error: 'There is no such page.' });
    else {
      const type = TYPES[file.split('.')[1] as keyof typeof TYPES];
      response
        .writeHead(200, { ...HEADERS, 'content-type': `${type}; charset=utf-8` })
        .end(readFileSync(packageFile('rig', 'panel', 'browser', file)));
    }
  });
  server.maxConnections = MOST_CONNECTIONS;
  return listen(server, '127.0.0.1', port);
}
