import knex from 'knex';

for (const client of ['pg', 'mysql', 'mssql', 'oracledb']) {
  const db = knex({ client });
  console.log(db('users').join('roles', 'roles.id', 'users.role').where({ a: 1 }).orderBy('b').limit(2).toString());
  console.log(db.schema.createTable('t', (table) => table.string('name').unique()).toString());
}
