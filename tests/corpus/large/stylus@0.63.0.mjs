import stylus from 'stylus';

const source = `
gap = 4px
pad(n)
  padding n * gap
.card
  pad(2)
  color darken(#f80, 20%)
  for i in 1..2
    .c{i}
      width percentage(i / 4)
@media (min-width: 10em)
  a
    margin unit(3, 'em')
`;
console.log(stylus.render(source), stylus(source).set('compress', true).render());
console.log(stylus.convertCSS('a { color: red }'));
