import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

const treeSitter = ["alias", "choice", "field", "grammar", "optional", "prec", "repeat", "seq", "token"];

export default [
  { ignores: ["target", ".fuzz", "**/out"] },
  js.configs.recommended,
  ...typescript.configs.recommended,
  { files: ["src/**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: ["**/grammar.js"],
    languageOptions: {
      sourceType: "commonjs",
      globals: Object.fromEntries(treeSitter.map((name) => [name, "readonly"])),
    },
  },
];
