/** A reserved word, in any letter case and under the name of its first spelling. */
const keyword = (...spellings) => {
  const anyCase = (word) => [...word].map((letter) => `[${letter}${letter.toUpperCase()}]`).join("");
  return alias(new RegExp(spellings.map(anyCase).join("|")), spellings[0]);
};

const commas = (rule) => seq(rule, repeat(seq(",", rule)));
const enclosed = (open, rule, close) => seq(open, optional(seq(commas(rule), optional(","))), close);

module.exports = grammar({
  name: "atl",
  word: ($) => $.name,
  extras: ($) => [/[\s\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]/, $.comment],

  rules: {
    file: ($) => repeat(choice($._node, $.addition, $._item)),
    // `impact`, `matrix`, `planned`, `semantics` and `template` are keywords only here.
    _item: ($) =>
      choice(
        $.attribute,
        $.domain,
        $.impact,
        $.matrix,
        $.planned,
        $.profile,
        $.assertion,
        $.goal,
        $.import,
        $.semantics,
        $.template,
      ),

    template: ($) =>
      seq(
        keyword("template"),
        field("name", $.name),
        enclosed("(", field("parameter", $.name), ")"),
        choice($._node, $.block),
      ),
    block: ($) => seq("{", repeat(seq(choice($.addition, $.instance), optional(","))), "}"),
    addition: ($) =>
      seq(
        $._connective,
        field("name", choice($.name, alias($._dotted, $.reference))),
        optional(field("label", $.string)),
        repeat($.tag),
        "+=",
        $.members,
      ),
    instance: ($) =>
      seq(
        optional(seq(field("name", $.name), "=")),
        field("template", $.name),
        enclosed("(", choice($._value, alias($._dotted, $.reference), $.tag), ")"),
        optional(field("label", $.string)),
        repeat($.tag),
      ),

    _node: ($) => choice($.leaf, $.gate, $.instance),
    leaf: ($) =>
      seq(
        choice(keyword("step"), keyword("defence", "defense")),
        field("name", $.name),
        optional(field("label", $.string)),
        repeat($.tag),
        optional($.values),
        optional($.effects),
      ),
    effects: ($) => seq("{", repeat(seq($.effect, optional(","))), "}"),
    effect: ($) => seq(commas($._target), enclosed("[", $.change, "]")),
    change: ($) => seq(field("key", $.name), choice("=", "+=", "*="), $._value),
    _target: ($) => choice($.reference, $.tag),
    gate: ($) =>
      seq(
        choice($._connective, seq(keyword("atleast"), $.number)),
        optional(field("name", $.name)),
        optional(field("label", $.string)),
        repeat($.tag),
        $.members,
      ),
    _connective: () => choice(keyword("or"), keyword("and"), keyword("sand")),
    members: ($) => seq("{", repeat(seq(choice($._member, $.counter), optional(","))), "}"),
    _member: ($) => choice($._node, $.reference),
    counter: ($) => seq(keyword("counter"), $._member),
    reference: ($) => choice($.name, $._dotted),
    _dotted: ($) => seq(choice($.name, $._dotted), ".", $.name),

    values: ($) => enclosed("[", $.entry, "]"),
    entry: ($) => seq(field("key", $.name), "=", $._value),
    _value: ($) => choice($._signed, $.constant, $.string, $.name, $.call, $.range),
    range: ($) => seq($._bound, "..", $._bound, optional(seq("..", $._bound))),
    _bound: ($) => choice($._signed, $.constant, $.name),
    _signed: ($) => seq(optional("-"), $.number),
    constant: () => choice(keyword("inf"), keyword("true"), keyword("false")),
    call: ($) =>
      seq(
        field("function", $.name),
        enclosed("(", choice($._signed, $.name, alias($._dotted, $.reference), $.tag, $.call, $.entry), ")"),
      ),

    attribute: ($) =>
      seq(
        keyword("attribute"),
        field("name", $.name),
        choice(seq(":", field("domain", $.name), optional($.formula)), $.formula),
        optional($.values),
      ),
    formula: ($) => seq("=", $._expression),
    impact: ($) => seq(keyword("impact"), field("name", $.name), ":", field("scale", $.name), optional($.values)),
    matrix: ($) => seq(keyword("matrix"), field("scale", $.name), ",", field("scale", $.name), "{", repeat($.row), "}"),
    row: ($) => seq(field("level", $.name), $.values, optional(",")),
    planned: ($) => seq(keyword("planned"), commas($._target)),
    domain: ($) =>
      seq(
        keyword("domain"),
        field("name", $.name),
        ":",
        field("carrier", choice($.name, $.call)),
        optional(seq("{", repeat(seq($.rule, optional(","))), "}")),
      ),
    rule: ($) => seq($._connective, "=", $._expression),
    _expression: ($) =>
      choice($.number, $.constant, $.name, alias($.application, $.call), $.arithmetic, seq("(", $._expression, ")")),
    application: ($) => seq(field("function", $.name), enclosed("(", $._expression, ")")),
    arithmetic: ($) =>
      choice(
        prec.left(1, seq($._expression, choice("+", "-"), $._expression)),
        prec.left(2, seq($._expression, choice("*", "/"), $._expression)),
      ),

    profile: ($) =>
      seq(keyword("profile"), field("name", $.name), optional(field("label", $.string)), "{", repeat($.clause), "}"),
    assertion: ($) => seq(keyword("assert"), choice($.name, $.call), $.comparison, $._value, repeat($.clause)),
    clause: ($) =>
      choice(
        seq(keyword("of"), $.reference),
        seq(keyword("as"), $.name),
        seq(keyword("at"), $.number),
        seq(choice(keyword("given"), keyword("blocked"), keyword("without")), commas($._target)),
        seq(keyword("with"), commas(choice($._target, $.setting))),
        seq(keyword("where"), commas(seq($.name, $.comparison, $._value))),
      ),
    setting: ($) => seq(alias($._dotted, $.reference), "=", $._value),
    comparison: () => choice("<", "<=", "==", "!=", ">=", ">"),
    goal: ($) => seq(keyword("goal"), $.reference, optional($.values)),
    semantics: ($) => seq(keyword("semantics"), $.name),
    import: ($) => seq(keyword("import"), $.string),

    name: () => /[\p{XID_Start}_]\p{XID_Continue}*/,
    number: () => /[0-9][0-9_]*(\.[0-9][0-9_]*)?([eE][+-]?[0-9]+)?%?/,
    tag: () => /@[\p{XID_Continue}.-]+/,
    string: ($) => seq('"', repeat(choice(token.immediate(prec(1, /[^"\\\r\n]+/)), $.escape)), token.immediate('"')),
    escape: () => token.immediate(/\\(["\\nt]|u\{[0-9A-Fa-f]{1,6}\})/),
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*([^*]|\*+[^*/])*\*+\//)),
  },
});
