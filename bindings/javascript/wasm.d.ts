// `make npm` writes wasm.js. The module is held as text so that it loads in the same way in Node.js, in a browser and
// through any bundler.
export const WASM_BASE64: string;
