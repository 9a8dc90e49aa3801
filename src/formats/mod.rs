//! Other tools' files.
use std::sync::Arc;
use crate::check::Files;
use crate::diagnostic::{Sink, Source};
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format { Atl }
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Repeats { #[default] Shared, Distinct }
impl Format { pub fn of(_: &Source) -> Format { Format::Atl } }
pub(crate) fn translate(_: Format, sources: &[Arc<Source>], _: &dyn Files, _: Repeats, _: &mut Sink) -> Option<Arc<Source>> { sources.first().cloned() }
pub(crate) fn advise(_: Format, _: &mut Sink) {}
