// Opens the capture device that is its argument, and prints what goes wrong.
import source from '../dist/source.js';

try {
  source.create({ args: { device: process.argv[2] } });
} catch ({ code, message }) {
  console.log(JSON.stringify({ code, message }));
}
