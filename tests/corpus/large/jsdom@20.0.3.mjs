import { JSDOM } from 'jsdom';

const { window } = new JSDOM('<style>p{color:red}</style><p id=a>one</p><script>document.title = 1 + 1</script>', {
  runScripts: 'dangerously',
  url: 'http://localhost/',
});
const paragraph = window.document.querySelector('#a');
paragraph.addEventListener('click', (event) => console.log(event.type));
paragraph.click();
console.log(window.document.title, window.getComputedStyle(paragraph).color, window.document.documentElement.outerHTML);
