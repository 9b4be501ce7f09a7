// Reads a CSV of id, longitude and latitude, indexes it with supercluster, and prints the number of
// features in the tile that the arguments name: zoom, column and row.
import { readFileSync } from "node:fs";
import Supercluster from "supercluster";

const [file, ...tile] = process.argv.slice(2);
const features = [];
for (const line of readFileSync(file, "utf8").trimEnd().split("\n").slice(1)) {
  const [id, longitude, latitude] = line.split(",");
  const geometry = { type: "Point", coordinates: [Number(longitude), Number(latitude)] };
  features.push({ type: "Feature", id, properties: null, geometry });
}
const index = new Supercluster().load(features);
console.log(index.getTile(...tile.map(Number)).features.length);
