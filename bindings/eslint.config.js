import js from "@eslint/js";

/** @param {string} names */
const globals = (names) => Object.fromEntries(names.split(" ").map((name) => [name, "readonly"]));

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals("atob Blob TextDecoder TextEncoder URL WebAssembly") },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", 120],
      "no-eval": "error",
      "no-restricted-properties": ["error", { property: "innerHTML" }, { property: "insertAdjacentHTML" }],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {
    files: ["bindings/page/*.js"],
    languageOptions: {
      globals: globals("addEventListener document postMessage Worker HTMLElement HTMLButtonElement " +
        "HTMLInputElement HTMLScriptElement HTMLSelectElement"),
    },
  },
  {
    files: ["bindings/page/{bytes,main,result,structure}.js"],
    languageOptions: { sourceType: "script" },
  },
];
