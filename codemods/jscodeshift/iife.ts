import transformFor from './transform.cjs';

// eslint-disable-next-line esmith/named-exports -- jscodeshift takes the default export.
export default transformFor('iife');
