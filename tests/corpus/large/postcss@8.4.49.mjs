import postcss, { Declaration, list } from 'postcss';

const plugin = {
  postcssPlugin: 'gap',
  Rule: (rule) =>
    void (rule.some(({ prop }) => prop === 'gap') || rule.append(new Declaration({ prop: 'gap', value: '0' }))),
};
const result = await postcss([plugin]).process('a { color: red } @media print { b {} }', {
  from: 'a.css',
  map: { inline: false },
});
console.log(result.css, result.map.toJSON().mappings, list.comma('a, b(c, d)'));
await postcss()
  .process('a {', { from: 'b.css' })
  .then((late) => late.root)
  .catch((error) => console.log(error.reason));
