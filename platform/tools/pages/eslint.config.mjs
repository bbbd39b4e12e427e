import js from "@eslint/js";

export default [
    js.configs.recommended,
    {
        files: ["*.js", "view/*.js"],
        languageOptions: { sourceType: "script" },
        rules: {
            // The scripts of a page share their top level. The type checker knows what is there.
            "no-undef": "off",
            "no-unused-vars": ["error", { vars: "local" }],
            "eqeqeq": "error",
            "prefer-const": "error",
            "no-restricted-properties": ["error", { property: "html" }, { property: "innerHTML" }],
        },
    },
];
