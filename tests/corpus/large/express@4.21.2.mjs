import { once } from 'node:events';

import express, { Router } from 'express';

const app = express().use(express.json(), express.urlencoded({ extended: true }));
app.use(
  '/users',
  Router().post('/:id', (req, res) => res.cookie('seen', '1').json([req.params, req.query, req.body])),
);
app.get('/old', (req, res) => res.redirect('/new'));
app.get('/fail', () => {
  throw new Error('failed on purpose');
});
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express knows an error handler by its four parameters.
app.use((error, req, res, next) => res.status(500).send(error.message));

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"a":1}' };
for (const [route, init] of [['/users/7?tags[]=x', post], ['/old', { redirect: 'manual' }], ['/fail'], ['/missing']]) {
  const response = await fetch(`http://127.0.0.1:${server.address().port}${route}`, init);
  console.log(response.status, response.headers.get('set-cookie'), response.headers.get('etag'), await response.text());
}
server.close();
server.closeAllConnections();
