'use strict';

const { loadOrder } = require('./lib/orders');
const Invoice = require('./lib/invoice');
const { formatMoney } = require('./lib/money');

const invoice = new Invoice(loadOrder(process.argv[2] ?? '1042'));

console.log(`Invoice ${invoice.id}`);
for (const [label, cents] of invoice.lines) {
  console.log(label.padEnd(18) + formatMoney(cents).padStart(10));
}
