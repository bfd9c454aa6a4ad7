import transformFor from './transform.cjs';

export default transformFor('umd');
