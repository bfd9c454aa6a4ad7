import { transformFor } from './transform.js';

// eslint-disable-next-line esmith/named-exports -- jscodeshift takes the default export.
export default transformFor('amd');
