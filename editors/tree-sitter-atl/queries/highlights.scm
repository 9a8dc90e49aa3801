; No two patterns match the same node, since editors disagree about which would win.

["or" "and" "sand" "atleast" "counter"] @keyword
["step" "defence" "attribute" "domain" "profile" "impact" "matrix" "template"] @type
["assert" "goal" "import" "planned" "semantics"] @keyword
["of" "as" "at" "given" "blocked" "without" "with" "where"] @keyword
["inf" "true" "false"] @constant.builtin

(leaf name: (name) @function)
(gate name: (name) @function)
(addition name: (name) @function)
(semantics (name) @constant.builtin)
(instance name: (name) @function)
(instance template: (name) @constructor)
(template name: (name) @constructor)
(template parameter: (name) @variable.parameter)
(reference (name) @variable)
(attribute name: (name) @property)
(attribute domain: (name) @type)
(domain name: (name) @type)
(domain carrier: (name) @type.builtin)
(impact name: (name) @property)
(impact scale: (name) @type)
(matrix scale: (name) @type)
(row level: (name) @constant)
(change key: (name) @property)
(profile name: (name) @constant)
(entry key: (name) @property)
(call function: (name) @function.builtin)

(number) @number
(string) @string
(escape) @string.escape
(tag) @attribute
(comment) @comment

(comparison) @operator
["=" "+=" "*=" "+" "-" "*" "/" ".."] @operator
["{" "}" "[" "]" "(" ")"] @punctuation.bracket
["," ":" "."] @punctuation.delimiter
