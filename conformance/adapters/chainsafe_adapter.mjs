// Connects @chainsafe/ssz to the conformance runner, as docs/guide/conformance.md describes.

import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { ProofType, createNodeFromProof, createProof } from "@chainsafe/persistent-merkle-tree";
import * as ssz from "@chainsafe/ssz";

/** @typedef {Record<string, any>} Message A request or an answer. */
/** @typedef {Record<string, any>} Node A node of the type tree. */
/** @typedef {{name: string, type: Node}} Field */
/** @typedef {{selector: number, type: Node | null}} Option */

/** The request is beyond the library, which is not the same as refusing it. */
class Unsupported extends Error {}

/** @type {(text: string) => Uint8Array} */
const fromHex = (text) => new Uint8Array(Buffer.from(text.replace(/^0x/, ""), "hex"));
/** @type {(bytes: Uint8Array) => string} */
const toHex = (bytes) => Buffer.from(bytes).toString("hex");

/**
 * Whether the canonical JSON of this type is its bytes in hex.
 * @param {Node} node
 * @returns {boolean}
 */
function isHex(node) {
  return node.kind === "byte" || node.kind.includes("bit_") || node.item?.kind === "byte";
}

/**
 * @param {Node} node
 * @returns {number}
 */
function limitOf(node) {
  if (BigInt(node.limit) !== BigInt(node.limit_decimal)) {
    throw new Unsupported(`the library takes a limit as a number, and none is ${node.limit_decimal}`);
  }
  return node.limit;
}

/**
 * @param {Node | null} node
 * @returns {ssz.Type<any>}
 */
function makeType(node) {
  if (node === null) return new ssz.NoneType();
  const item = /** @type {any} */ (node.item && makeType(node.item));
  const fields = () =>
    Object.fromEntries(node.fields.map((/** @type {Field} */ it) => [it.name, makeType(it.type)]));
  const options = () =>
    Object.fromEntries(node.options.map((/** @type {Option} */ it) => [it.selector, makeType(it.type)]));
  switch (node.kind) {
    case "boolean":
      return new ssz.BooleanType();
    case "byte":
      return new ssz.UintBigintType(1);
    case "uint":
      return new ssz.UintBigintType(/** @type {any} */ (node.bits / 8));
    case "vector":
      if (isHex(node)) return new ssz.ByteVectorType(node.length);
      return new (item.isBasic ? ssz.VectorBasicType : ssz.VectorCompositeType)(item, node.length);
    case "list":
      if (isHex(node)) return new ssz.ByteListType(limitOf(node));
      return new (item.isBasic ? ssz.ListBasicType : ssz.ListCompositeType)(item, limitOf(node));
    case "progressive_list":
      if (isHex(node)) return new ssz.ProgressiveByteListType();
      return new (item.isBasic ? ssz.ProgressiveListBasicType : ssz.ProgressiveListCompositeType)(item);
    case "bit_vector":
      return new ssz.BitVectorType(node.length);
    case "bit_list":
      return new ssz.BitListType(limitOf(node));
    case "progressive_bit_list":
      return new ssz.ProgressiveBitListType();
    case "container":
      return new ssz.ContainerType(fields());
    case "progressive_container":
      return new ssz.ProgressiveContainerType(fields(), node.active_fields.map(Boolean));
    case "union":
      return new ssz.UnionType(Object.values(options()));
    case "compatible_union":
      return new ssz.CompatibleUnionType(options());
    default:
      throw new Unsupported(`the kind ${node.kind}`);
  }
}

/**
 * @param {Node} node
 * @param {number} selector
 * @returns {Node | null}
 */
function optionOf(node, selector) {
  return node.options.find((/** @type {Option} */ option) => option.selector === selector).type;
}

/**
 * Converts each field of a container.
 * @param {Node} node
 * @param {Record<string, any>} value
 * @param {(node: Node, value: any) => any} convert
 * @returns {Record<string, any>}
 */
function eachField(node, value, convert) {
  return Object.fromEntries(node.fields.map((/** @type {Field} */ it) => [it.name, convert(it.type, value[it.name])]));
}

/**
 * The library's own JSON differs from the specification's in plain unions and in bytes.
 * @param {Node | null} node
 * @param {any} json
 * @returns {any}
 */
function fromJson(node, json) {
  if (node === null || node.kind === "boolean") return json;
  if (isHex(node)) return makeType(node).deserialize(fromHex(json));
  if (node.kind === "uint") return BigInt(json);
  if (node.item) return json.map((/** @type {any} */ item) => fromJson(node.item, item));
  if (node.fields) return eachField(node, json, fromJson);
  const selector = Number(json.selector);
  return { selector, [node.kind === "union" ? "value" : "data"]: fromJson(optionOf(node, selector), json.data) };
}

/**
 * @param {Node | null} node
 * @param {any} value
 * @returns {any}
 */
function toJson(node, value) {
  if (node === null || node.kind === "boolean") return value;
  if (isHex(node)) return `0x${toHex(value instanceof Uint8Array ? value : makeType(node).serialize(value))}`;
  if (node.kind === "uint") return String(value);
  if (node.item) return value.map((/** @type {any} */ item) => toJson(node.item, item));
  if (node.fields) return eachField(node, value, toJson);
  const data = node.kind === "union" ? value.value : value.data;
  return { selector: String(value.selector), data: toJson(optionOf(node, value.selector), data) };
}

/**
 * The library has a proof's leaves by decreasing index, and the protocol in the order of `gindices`.
 * @param {any} tree
 * @param {bigint[]} gindices
 * @returns {Message}
 */
function prove(tree, gindices) {
  const proof = /** @type {any} */ (createProof(tree, { type: ProofType.multi, gindices }));
  const leaves = gindices.map((gindex) => proof.leaves[proof.gindices.indexOf(gindex)]);
  return { leaves: leaves.map(toHex), helpers: proof.witnesses.map(toHex) };
}

/**
 * @param {Message} request
 * @param {bigint[]} indices
 * @returns {Message}
 */
function verify(request, indices) {
  const order = [...indices.keys()].sort((a, b) => Number(indices[b] - indices[a]));
  const gindices = order.map((at) => indices[at]);
  // A wrong number of leaves is for the library to refuse.
  const sorted = request.leaves.length === order.length ? order.map((at) => request.leaves[at]) : request.leaves;
  const [leaves, witnesses] = [sorted.map(fromHex), request.helpers.map(fromHex)];
  const tree = createNodeFromProof({ type: ProofType.multi, gindices, leaves, witnesses });
  return { valid: toHex(tree.root) === request.root };
}

/**
 * @param {Message} request
 * @returns {Message}
 */
function answer(request) {
  const { op, tree: node } = request;
  if (op === "hello") {
    const manifest = new URL("node_modules/@chainsafe/ssz/package.json", import.meta.url);
    const { name, version } = JSON.parse(readFileSync(manifest, "utf8"));
    return { protocol: 1, name: `${name} ${version}`, formats: ["ssz"] };
  }
  const gindices = (request.gindices ?? []).map(BigInt);
  if (op === "verify") return verify(request, gindices);
  const type = makeType(node);
  if (op === "decode") return { value: toJson(node, type.deserialize(fromHex(request.bytes))) };
  const value = fromJson(node, request.value);
  if (op === "encode") return { bytes: toHex(type.serialize(value)) };
  if (op === "root") return { root: toHex(type.hashTreeRoot(value)) };
  if (op === "prove") return prove(type.value_toTree(value), gindices);
  throw new Unsupported(`the request ${op}`);
}

for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  let reply;
  try {
    reply = answer(request);
  } catch (error) {
    reply = error instanceof Unsupported ? { unsupported: error.message } : { error: String(error) };
  }
  console.log(JSON.stringify({ id: request.id, ...reply }));
}
