// Runs the `main` of a WebAssembly module, lending it the function `host.print_line`.
import { readFileSync } from "node:fs";

function printLine(start, length) {
  const bytes = new Uint8Array(instance.exports.memory.buffer, start, length);
  console.log(new TextDecoder().decode(bytes));
}

const module = new WebAssembly.Module(readFileSync(process.argv[2]));
const instance = new WebAssembly.Instance(module, { host: { print_line: printLine } });
process.exitCode = instance.exports.main(0, 0);
