// Usage: node _languages.mjs OURS.mjs PEER.js NAME SIZE ROWS_FILE SECONDS
// Times both on the rows, in alternating rounds of short slices that each count at their best.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const SLICE = 512;
const LEAST_ROUNDS = 5;
const [ours, peer, name, size, file, seconds] = process.argv.slice(2);
const rows = new Float64Array(new Uint8Array(readFileSync(file)).buffer);
const count = rows.length / size;

// Each contender gets a loop of its own that imports it, so that V8 may inline either, as in a real program.
async function contender(path) {
  const coordinates = Array.from({ length: +size }, (_, i) => `rows[at + ${i}]`);
  const source = `import { ${name} } from ${JSON.stringify(pathToFileURL(path))};
    export function loop(rows, signs, start, end) {
      for (let i = start; i < end; i++) {
        const at = i * ${size};
        const answer = ${name}(${coordinates});
        if (answer > 0) signs[i] = 1;
        else if (answer < 0) signs[i] = -1;
        else signs[i] = 0;
      }
    }`;
  const { loop } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  return { loop, signs: new Int8Array(count), best: new Float64Array(Math.ceil(count / SLICE)).fill(Infinity) };
}

const contenders = [await contender(ours), await contender(peer)];
const deadline = performance.now() + 1000 * seconds;
for (let round = 0; round < LEAST_ROUNDS || performance.now() < deadline; round++) {
  for (const { loop, signs, best } of contenders) {
    for (let slice = 0; slice < best.length; slice++) {
      const start = performance.now();
      loop(rows, signs, slice * SLICE, Math.min(count, (slice + 1) * SLICE));
      best[slice] = Math.min(best[slice], performance.now() - start);
    }
  }
}
const results = contenders.map(({ signs, best }) => ({
  nanoseconds: (1e6 * best.reduce((sum, time) => sum + time)) / count,
  signs: Array.from(signs),
}));
console.log(JSON.stringify(results));
