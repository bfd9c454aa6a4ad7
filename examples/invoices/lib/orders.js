'use strict';

const path = require('node:path');
const fs = require('node:fs');

function parseItem(line) {
  const [name, quantity, cents] = line.split(',');
  return { name, quantity: Number(quantity), cents: Number(cents) };
}

exports.loadOrder = function (id) {
  const csv = fs.readFileSync(path.join(__dirname, '../data', `${id}.csv`), 'utf8');
  return { id, items: csv.trim().split('\n').map(parseItem) };
};
