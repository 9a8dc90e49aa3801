//! The kinds of diagnostic.

macro_rules! codes {
    ($($variant:ident = $name:literal: $summary:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Code::$variant => $summary),* }
            }
        }
    };
}

codes! {
    Syntax = "syntax": "The text does not follow the grammar",
    Encoding = "encoding": "The file is not valid Unicode",
    UnknownName = "unknown-name": "A name is used but never declared",
    DuplicateName = "duplicate-name": "A name is declared twice",
    RepeatedChild = "repeated-child": "A gate names one child twice",
    GateCycle = "gate-cycle": "A gate contains itself",
    SandCycle = "sand-cycle": "The `sand` gates require a step to come before itself",
    WrongSide = "wrong-side": "The attacker's and the defender's nodes are mixed up",
    EmptyGate = "empty-gate": "A gate has no children",
    BadThreshold = "bad-threshold": "An atleast gate has an impossible threshold",
    BadArguments = "bad-arguments": "An instance's arguments do not fit its template",
    BadAddition = "bad-addition": "An addition is not to an `or`, or is in the wrong place",
    NoGoal = "no-goal": "The goal is missing or ambiguous",
    BadValue = "bad-value": "A value does not fit its attribute",
    MissingValue = "missing-value": "A step has no value for an attribute",
    Overridden = "overridden": "A sheet's cell differs from the model's own value",
    DomainLaw = "domain-law": "A domain's operators lack a property that metrics need",
    NotSemiring = "not-semiring": "A domain can only be evaluated by listing attacks",
    Unreachable = "unreachable": "A node is not below the goal",
    Unused = "unused": "A value, effect or parameter is never used",
    RedundantStep = "redundant-step": "A step is in no minimal attack",
    AssertionFailed = "assertion-failed": "An assertion does not hold",
    Assumption = "assumption": "An assertion holds only under an assumption that you may not intend",
    BadImport = "bad-import": "An imported file cannot be read",
    BadQuery = "bad-query": "A query has arguments or clauses that do not fit",
    NoAnswer = "no-answer": "No query was given, and no attribute could be evaluated",
    Precision = "precision": "A number has underflowed or overflowed",
    WrongAlgorithm = "wrong-algorithm": "The forced algorithm would give a wrong answer",
    Unsupported = "unsupported": "Something cannot be converted between ATL and another format",
    Ambiguous = "ambiguous": "A sketch or a sheet could mean two things",
    Conversion = "conversion": "Something was changed or left out between ATL and another format",
    Io = "io": "A file cannot be read or written",
    Limit = "limit": "A limit on time, memory or size was reached",
}
