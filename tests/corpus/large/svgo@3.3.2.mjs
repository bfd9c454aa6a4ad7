import { optimize } from 'svgo';

const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="10px"><!-- note --><style>.a{fill:#ff0000}</style>
<g transform="translate(1 1)"><rect class="a" x="0.00" y="0" width="5" height="5"/><path d="M 0 0 L 10.000 10 L 10 0 z"/></g></svg>`;
console.log(optimize(svg, { multipass: true }).data);
console.log(optimize(svg, { plugins: ['removeDimensions', 'prefixIds'], js2svg: { pretty: true } }).data);
