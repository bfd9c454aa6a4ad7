import type { JSONSchema } from '@typescript-eslint/utils';

type Schema = JSONSchema.JSONSchema4;

/**
 * The schema of a rule that takes one object of options. ESLint names an unknown option, but of a known one it shows only
 * the wrong value, so each gets a second branch that can never match and whose error has the name.
 */
export function optionsSchema(properties: Record<string, Schema>): Schema[] {
  const named = (name: string, schema: Schema): Schema => ({
    anyOf: [
      { type: 'object', properties: { [name]: schema } },
      { type: 'object', required: [`${name}, with a valid value`] },
    ],
  });
  const dependencies = Object.fromEntries(
    Object.entries(properties).map(([name, schema]) => [name, named(name, schema)]),
  );
  return [{ type: 'object', dependencies, properties, additionalProperties: false }];
}

export function flag(description: string): Schema {
  return { type: 'boolean', description };
}

export function strings(description: string): Schema {
  return { type: 'array', description, items: { type: 'string', minLength: 1 }, uniqueItems: true };
}

export function choice(description: string, values: string[]): Schema {
  return { type: 'string', description, enum: values };
}
