//! Other tools' files. Reading one translates it into ATL text whose diagnostics point back into the original, so
//! there is one checker for all formats.

pub(crate) mod adtool;
#[cfg(feature = "render")]
pub(crate) mod cycles;
mod draft;
mod format;
pub(crate) mod galileo;
#[cfg(feature = "render")]
pub(crate) mod in_place;
#[cfg(feature = "render")]
mod losses;
mod naming;
pub(crate) mod open_psa;
mod reading;
mod sketch;
pub(crate) mod xml;

use std::sync::Arc;

use self::draft::Draft;
pub(crate) use self::format::Format;
use self::format::WHAT_IS_READ;
pub(crate) use self::reading::Reading;
pub use self::reading::{Edges, InputFormat, Marks, Repeats};
use self::xml::Document;
use crate::check::Files;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Sink, Source, Span};
use crate::syntax::is_well_formed;

/// The classes by which a Mermaid chart of atl's says that it is a network, and that its model is under
/// `semantics routes`.
pub(crate) const NETWORK_CLASS: &str = "atl_network";
pub(crate) const ROUTES_CLASS: &str = "atl_routes";

/// The model in `source` and `more` as ATL, unless they have errors.
pub(crate) fn translate(
    format: Format,
    source: &Arc<Source>,
    more: &[Arc<Source>],
    files: &dyn Files,
    reading: Reading,
    sink: &mut Sink,
) -> Option<Arc<Source>> {
    let repeats = reading.repeats;
    if format != Format::Xml && !is_one_file(more, sink) {
        return None;
    }
    let draft = match format {
        Format::Atl => return Some(source.clone()),
        Format::Xml => read_xml(source, more, files, repeats, sink)?,
        Format::AdtoolTerm => adtool::read_term(source, repeats, sink)?,
        Format::Galileo => galileo::read(source, sink)?,
        Format::Markdown
        | Format::Outline
        | Format::Mermaid
        | Format::PlantUml
        | Format::Deciduous => sketch::read(format, source, reading, sink)?,
        Format::Other(name) => {
            sink.push(unread(name, source.at(source.line_span(0))));
            return None;
        }
    };
    if sink.has_errors() {
        return None;
    }
    Some(draft.into_source(source))
}

fn read_xml(
    source: &Arc<Source>,
    more: &[Arc<Source>],
    files: &dyn Files,
    repeats: Repeats,
    sink: &mut Sink,
) -> Option<Draft> {
    let document = sink.ok(Document::parse(source))?;
    let root = document.root();
    if root.is("opsa-mef") {
        return open_psa::read(document, more, files, sink);
    }
    if !is_one_file(more, sink) {
        return None;
    }
    if root.is_one_of(&["adtree", "sandtree"]) {
        return adtool::read(&document, repeats, sink);
    }
    let name =
        if root.is_one_of(&["mxfile", "mxGraphModel"]) || source.text().contains("&lt;mxfile") {
            "a drawing of draw.io".to_owned()
        } else {
            format!("XML whose root is {}", quoted(root.name()))
        };
    let note = "ADTool's files start with `adtree` or `sandtree`, and Open-PSA's with `opsa-mef`";
    sink.push(unread(&name, root.place()).with_note(note));
    None
}

fn unread(name: &str, place: Place) -> Diagnostic {
    Diagnostic::error(
        Code::Unsupported,
        format!("this looks like {name}, which atl does not read"),
    )
    .at(place, "unknown format")
    .with_help(WHAT_IS_READ)
}

/// The error for something that can be neither read nor left out.
fn inexpressible(what: &str, place: Place) -> Diagnostic {
    let message = format!("an attack tree cannot express {what}");
    Diagnostic::error(Code::Unsupported, message)
        .at(place, "leaving this out would change the answers")
}

/// Whether there are no `more` files. If there are, that is an error.
fn is_one_file(more: &[Arc<Source>], sink: &mut Sink) -> bool {
    let Some(second) = more.first() else {
        return true;
    };
    let message = "only an Open-PSA model can be in several files";
    sink.push(
        Diagnostic::error(Code::Unsupported, message)
            .at(second.at(Span::default()), "import this file by itself"),
    );
    false
}

/// Adds what the checker cannot know to its reports about a file.
pub(crate) fn advise(source: &Arc<Source>, format: Format, reading: Reading, sink: &mut Sink) {
    if reading.repeats == Repeats::Shared
        && matches!(
            format,
            Format::Xml | Format::AdtoolTerm | Format::Outline | Format::Markdown
        )
    {
        let help = "leaves with the same label were read as one step; \
                    `--repeats distinct` keeps them apart, as ADTool does";
        sink.amend(Code::SandCycle, |cycle| cycle.with_help(help));
    }
    if format == Format::Atl
        && sink.has_any(&[Code::Syntax])
        && !is_well_formed(source)
        && let Some(other) = Format::resembled(source)
    {
        let errors = std::mem::take(sink).finish();
        let first = errors
            .iter()
            .find_map(|error| error.primary_in(source).filter(|_| error.is_error()));
        let place = first.map_or(source.at(Span::default()), |label| label.place.clone());
        let help = match other {
            Format::Other(_) => WHAT_IS_READ,
            _ => {
                "a file whose name ends in `.atl` is read as ATL; change its extension, or name its format with `--from`"
            }
        };
        let message = format!("this is not ATL, and looks like {}", other.name());
        sink.push(
            Diagnostic::error(Code::Syntax, message)
                .at(place, "this is the first thing that is not valid ATL")
                .with_help(help),
        );
    }
}
