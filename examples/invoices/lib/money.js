'use strict';

const { settings } = require('./settings');

function vatOn(cents) {
  return Math.round(cents * settings.vatRate);
}

function formatMoney(cents) {
  return `${(cents / 100).toFixed(2)} ${settings.currency}`;
}

module.exports = { vatOn, formatMoney };
