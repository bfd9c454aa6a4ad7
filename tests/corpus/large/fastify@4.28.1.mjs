import Fastify from 'fastify';

const app = Fastify();
app.addHook('onRequest', async (request, reply) => reply.header('x-seen', 'yes') && undefined);
app.register(
  async (scope) => {
    const body = { type: 'object', required: ['name'], properties: { name: { type: 'string' } } };
    scope.post('/:id', { schema: { body } }, async (request) => [request.params, request.body]);
  },
  { prefix: '/users' },
);
for (const payload of [{ name: 'a' }, {}]) {
  const { statusCode, body, headers } = await app.inject({ method: 'POST', url: '/users/7', payload });
  console.log(statusCode, body, headers['x-seen']);
}
console.log((await app.inject('/missing')).body, app.printRoutes());
