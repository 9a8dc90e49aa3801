//! What the parser saw in a syntax error, for the checker to advise on once the model is known.

#[derive(Debug, Clone)]
pub(crate) enum SyntaxHint {
    /// A value with a unit, as in `time = 3d`. A currency sign comes without its number.
    Unit {
        attribute: Option<String>,
        number: Option<String>,
        unit: String,
    },
    /// A time with a unit, as in `at 3d`.
    Moment { number: String, unit: String },
    /// A string where a name belongs, as in `of "Get in"`.
    Label(String),
    /// Words after a query's first, as in `top 5 cost`.
    BareArguments {
        name: String,
        arguments: Vec<String>,
    },
}
