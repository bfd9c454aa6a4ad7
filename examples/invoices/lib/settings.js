'use strict';

const defaults = require('../defaults');

// A shop may override the defaults in a file that is not checked in.
function localSettings() {
  try {
    return require('../local.json');
  } catch (error) {
    if (error.code !== 'MODULE_NOT_FOUND') throw error;
    return {};
  }
}

exports.settings = { ...defaults, ...localSettings() };
