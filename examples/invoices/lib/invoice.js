'use strict';

const { vatOn } = require('./money');

class Invoice {
  constructor({ id, items }) {
    const lines = items.map(({ name, quantity, cents }) => [`${quantity} x ${name}`, quantity * cents]);
    const net = lines.reduce((sum, [, cents]) => sum + cents, 0);
    this.id = id;
    this.lines = [...lines, ['VAT', vatOn(net)], ['Total', net + vatOn(net)]];
  }
}

module.exports = Invoice;
