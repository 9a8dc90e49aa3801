//! How large a model would be with its instances written out. Sixty templates that each use the next twice make
//! 2^60 nodes, so this is worked out before anything is copied.

use index_vec::{IndexVec, index_vec};

use super::{Site, uses};
use crate::check::imports::Files;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::number;
use crate::model::{Model, TemplateId};

/// What it takes to keep track of an instance, in bytes of text that would cost as much.
const BYTES_PER_INSTANCE: f64 = 8.0;

/// In doubles, since nothing bounds them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Size {
    pub nodes: f64,
    bytes: f64,
}

impl Size {
    /// That of an instance of a template of this size. Each of its nodes has the instance's name before its own.
    fn at(self, model: &Model, site: Site) -> Size {
        let (_, syntax) = site.syntax(model);
        // A name that is made up is no longer than the gate's and the instance's text together.
        let name = syntax.name().unwrap_or(syntax.span).range().len()
            + site.gate.unwrap_or_default().range().len();
        let prefix = name as f64 + 1.0;
        Size {
            nodes: self.nodes,
            bytes: self.bytes + self.nodes * prefix + BYTES_PER_INSTANCE,
        }
    }

    fn add(&mut self, other: Size) {
        self.nodes += other.nodes;
        self.bytes += other.bytes;
    }
}

/// No template of `sites` uses itself.
pub(super) fn of_templates(model: &Model, sites: &[Site]) -> IndexVec<TemplateId, Size> {
    let mut sites_in: IndexVec<TemplateId, Vec<Site>> =
        index_vec![Vec::new(); model.templates.len()];
    for &site in sites {
        if let Some(owner) = site.owner {
            sites_in[owner].push(site);
        }
    }
    let mut sizes: IndexVec<TemplateId, Size> = index_vec![Size::default(); model.templates.len()];
    for id in uses(model, sites).post_order(model.templates.indices()) {
        let template = &model.templates[id];
        let root = &model.files[template.file].tree.nodes[template.syntax.root];
        let mut size = Size {
            nodes: (template.syntax.nodes().count() - sites_in[id].len()) as f64,
            bytes: root.span.range().len() as f64,
        };
        for &site in &sites_in[id] {
            size.add(sizes[site.template].at(model, site));
        }
        sizes[id] = size;
    }
    sizes
}

/// Refuses a model that, written out, would be too large to read.
pub(super) fn check(
    model: &Model,
    sites: &[Site],
    sizes: &IndexVec<TemplateId, Size>,
    disk: &dyn Files,
) -> Result<(), Diagnostic> {
    let outermost = || sites.iter().filter(|site| site.owner.is_none());
    let size_at = |site: &Site| sizes[site.template].at(model, *site);
    let Some(largest) = outermost().max_by(|a, b| size_at(a).bytes.total_cmp(&size_at(b).bytes))
    else {
        return Ok(());
    };
    let bytes: f64 = outermost().map(|site| size_at(site).bytes).sum();
    let Err(refusal) = disk.make_room(bytes as u64) else {
        return Ok(());
    };
    let nodes = number::show(number::rounded_to(size_at(largest).nodes, 3));
    Err(Diagnostic::error(
        Code::Limit,
        format!("the model cannot be expanded: written out, {refusal}"),
    )
    .at(
        largest.place(model),
        format!("this instance alone has about {nodes} nodes"),
    )
    .with_help(
        "move the nodes that the instances can share out of the template, or raise `--memory`",
    ))
}
