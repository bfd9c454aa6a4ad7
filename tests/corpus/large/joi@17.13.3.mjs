import Joi from 'joi';

const schema = Joi.object({
  name: Joi.string().email().required(),
  tags: Joi.array().items(Joi.number().min(1)).unique(),
  at: Joi.date().iso(),
  kind: Joi.alternatives('a', Joi.ref('name')),
}).with('at', 'tags');
console.log(schema.validate({ name: 'a', tags: ['0', 2, 2], at: 'x', kind: 3 }, { abortEarly: false }).error.message);
console.log(JSON.stringify(schema.describe()), schema.validate({ name: 'a@example.com', tags: ['1'] }).value);
