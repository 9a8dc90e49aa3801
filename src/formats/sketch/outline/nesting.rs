//! Finds each entry's parent, by its number or by how far in it starts.

use super::entries::{Entry, Start};

/// For each entry, the position of its parent.
pub(super) type Parents = Vec<Option<usize>>;

/// An entry whose parent is ambiguous.
pub(super) struct Ambiguity {
    pub entry: usize,
    pub label: &'static str,
    pub help: &'static str,
}

/// Tabs may be of any width, so the tree must be the same for two of them.
pub(super) fn parents(entries: &[Entry]) -> Result<Parents, Ambiguity> {
    let narrow = parents_at(entries, 4)?;
    if entries.iter().any(|entry| entry.first.lead.contains('\t')) {
        let wide = parents_at(entries, 8)?;
        if let Some(entry) = (0..entries.len()).find(|&entry| narrow[entry] != wide[entry]) {
            return Err(Ambiguity {
                entry,
                label: "its parent depends on the width of a tab",
                help: "indent only with tabs, or only with spaces",
            });
        }
    }
    Ok(narrow)
}

fn parents_at(entries: &[Entry], tab_width: usize) -> Result<Parents, Ambiguity> {
    let depths: Vec<(usize, Start)> = entries
        .iter()
        .map(|entry| (entry.first.column(tab_width) + entry.offset, entry.start))
        .collect();
    let mut parents = Vec::with_capacity(entries.len());
    // The entry at hand is below some of these, each of which is below the one before.
    let mut open: Vec<usize> = Vec::new();
    let mut marks_between = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        if stands_between_siblings(entries, &depths, &open, index) {
            marks_between.push(index);
            parents.push(None);
            continue;
        }
        if entry.is_bare_remark {
            let above = open
                .iter()
                .rfind(|&&above| depths[above].0 < depths[index].0);
            parents.push(above.or(open.last()).copied());
            continue;
        }
        let kept = match &entry.number[..] {
            [above @ .., _] if !above.is_empty() => {
                let kept = by_number(entries, &open, above).ok_or(Ambiguity {
                    entry: index,
                    label: "no line above it has its parent's number",
                    help: "add that line, or fix the number",
                })?;
                if open.get(kept).is_some_and(|&sibling| {
                    !entries[sibling].number.is_empty() && depths[sibling].0 + 1 < depths[index].0
                }) {
                    return Err(Ambiguity {
                        entry: index,
                        label: "its number and its indentation give it different parents",
                        help: "fix the number or the indentation",
                    });
                }
                kept
            }
            _ => open
                .iter()
                .rposition(|&above| depths[above] < depths[index])
                .map_or(0, |position| position + 1),
        };
        open.truncate(kept);
        parents.push(open.last().copied());
        open.push(index);
    }
    check_steps(entries, &depths, &parents)?;
    for index in marks_between.into_iter().rev() {
        parents[index] = parents[index + 1];
    }
    Ok(parents)
}

/// Whether an entry is a lone `AND` between two siblings, however it is indented, and not a gate above what follows.
fn stands_between_siblings(
    entries: &[Entry],
    depths: &[(usize, Start)],
    open: &[usize],
    index: usize,
) -> bool {
    let Some(&next) = depths
        .get(index + 1)
        .filter(|_| entries[index].is_lone_mark())
    else {
        return false;
    };
    let open_at = |depth| open.iter().rfind(|&&above| depths[above] == depth);
    let is_gate = next > depths[index]
        && open_at(depths[index])
            .is_some_and(|&peer| next.0 > depths[index].0 || entries[peer].is_lone_mark());
    open_at(next).is_some() && !is_gate
}

/// How many of the `open` entries are above one whose parent has this number.
fn by_number(entries: &[Entry], open: &[usize], parent: &[u32]) -> Option<usize> {
    if let Some(position) = open
        .iter()
        .rposition(|&above| entries[above].number == parent)
    {
        return Some(position + 1);
    }
    // The parent of `2.1` and `2.2` may be a heading.
    let is_sibling = |&above: &usize| {
        entries[above]
            .number
            .split_last()
            .is_some_and(|(_, own)| own == parent)
    };
    let has_no_numbers = open.iter().all(|&above| entries[above].number.is_empty());
    open.iter()
        .rposition(is_sibling)
        .or(has_no_numbers.then_some(open.len().min(1)))
}

/// Where levels are several columns apart, one column more is as likely to be a typo as a new level.
fn check_steps(
    entries: &[Entry],
    depths: &[(usize, Start)],
    parents: &Parents,
) -> Result<(), Ambiguity> {
    let mut one_column_step = None;
    let mut has_wide_step = false;
    for (index, parent) in parents.iter().enumerate() {
        if let Some(parent) = *parent
            && entries[index].number.len() < 2
            && !entries[index].is_bare_remark
            && depths[index].1 == depths[parent].1
        {
            let step = depths[index].0.saturating_sub(depths[parent].0);
            has_wide_step |= step > 1;
            one_column_step = one_column_step.or((step == 1).then_some(index));
        }
    }
    match one_column_step {
        Some(entry) if has_wide_step => Err(Ambiguity {
            entry,
            label: "it is indented by only one column, so it could be a child or a sibling of the line above",
            help: "align it with its siblings, or indent it as far as the other levels are",
        }),
        _ => Ok(()),
    }
}
