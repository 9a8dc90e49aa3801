//! Pairs the instances that have no name of their own. Their arguments are in the name that they get, so a new value
//! renames them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Both;
use crate::model::{Instance, Model, ScopeId};

/// What stays the same when only values change.
#[derive(PartialEq, Eq, Hash)]
struct Key<'a> {
    /// The gates and instances that its name starts with.
    owner: &'a str,
    template: &'a str,
    /// The arguments that are nodes.
    nodes: Vec<&'a str>,
}

/// For each instance of the new model that a value has renamed, and each inside one, the name that it had.
pub(super) fn old_names(Both { old, new }: Both<&Model>) -> FxHashMap<ScopeId, String> {
    let gone = missing_from(new, old);
    let mut old_names = FxHashMap::default();
    for (key, found) in missing_from(old, new) {
        if let ([(scope, _)], Some([(_, before)])) = (&found[..], gone.get(&key).map(Vec::as_slice))
        {
            old_names.insert(*scope, before.name.clone());
        }
    }
    // An instance comes before those inside it.
    for (scope, instance) in new.instances() {
        if let Some(site) = instance.site
            && let Some(before) = old_names.get(&site.scope)
            && let Some(outer) = new.frame_of(site.scope).instance()
            && let Some(rest) = instance.name.strip_prefix(&outer.name)
        {
            old_names.insert(scope, format!("{before}{rest}"));
        }
    }
    old_names
}

/// The instances of `model` that are written without a name, and whose name `other` does not have.
fn missing_from<'a>(
    other: &Model,
    model: &'a Model,
) -> FxHashMap<Key<'a>, Vec<(ScopeId, &'a Instance)>> {
    let names: FxHashSet<&str> = other
        .instances()
        .map(|(_, instance)| instance.name.as_str())
        .collect();
    let mut missing: FxHashMap<Key, Vec<_>> = FxHashMap::default();
    for (scope, instance) in model.instances() {
        let is_unnamed = instance
            .site
            .is_some_and(|site| model.written(site).1.is_unnamed_instance());
        if !is_unnamed || names.contains(instance.name.as_str()) {
            continue;
        }
        let arguments = instance
            .arguments
            .iter()
            .flatten()
            .map(|argument| argument.name.as_str());
        let key = Key {
            owner: instance
                .name
                .rsplit_once('.')
                .map_or("", |(owner, _)| owner),
            template: &model.templates[instance.template].name,
            nodes: arguments
                .filter(|name| model.node(name).is_some())
                .collect(),
        };
        missing.entry(key).or_default().push((scope, instance));
    }
    missing
}
