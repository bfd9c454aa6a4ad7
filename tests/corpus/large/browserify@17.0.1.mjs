import { createHash } from 'node:crypto';
import fs from 'node:fs';

import browserify from 'browserify';

fs.writeFileSync('entry.cjs', "console.log(require('path').join('a', 'b'), Buffer.from('a').length, require('fs'));\n");
browserify('./entry.cjs').bundle((error, bundle) => {
  if (error) throw error;
  console.log(bundle.length > 1000, createHash('sha1').update(bundle).digest('hex').length);
  new Function(bundle.toString())();
});
