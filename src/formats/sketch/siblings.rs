//! Marks that join siblings: one on a line of its own between them, and with `--marks siblings` any mark.

use super::caption::{Caption, Role};
use super::{ItemId, Link, Sketch};
use crate::formats::Marks;
use crate::model::Kind;

pub(super) fn apply_marks(sketch: &mut Sketch) {
    if sketch.reading.marks == Marks::Siblings {
        regroup(sketch);
        return;
    }
    for parent in sketch.items.indices() {
        take_marks_between(sketch, parent);
    }
}

/// `a`, `AND`, `b` gives the parent its gate. Unless the same mark stands between all siblings, and agrees with the
/// parent's own, the marks stay, and `gates` refuses them.
fn take_marks_between(sketch: &mut Sketch, parent: ItemId) {
    let items = &sketch.items;
    let children = items[parent].links.iter().map(|link| link.to);
    let is_sibling = |&child: &ItemId| items[child].caption.role != Role::Defence;
    let siblings: Vec<ItemId> = children.filter(is_sibling).collect();
    let lone_mark = |child: ItemId| {
        let item = &items[child];
        let is_lone =
            item.is_known_by_label && item.caption.is_only_mark() && item.links.is_empty();
        item.caption.mark.filter(|_| is_lone)
    };
    let Some(mark) = siblings.get(1).and_then(|&second| lone_mark(second)) else {
        return;
    };
    let is_in_turn = |(position, &child): (usize, &ItemId)| {
        lone_mark(child) == (position % 2 == 1).then_some(mark)
    };
    if siblings.len().is_multiple_of(2)
        || !siblings.iter().enumerate().all(is_in_turn)
        || items[parent].caption.mark.is_some_and(|own| own != mark)
    {
        return;
    }
    sketch.items[parent].caption.mark = Some(mark);
    for &child in siblings.iter().skip(1).step_by(2) {
        sketch.items[child].caption.role = Role::Consumed;
    }
}

/// A line marked `AND` is joined to its next sibling, and the runs are alternatives. Puts each run under a gate, so
/// that every remaining mark applies to children.
fn regroup(sketch: &mut Sketch) {
    let mut marks: Vec<Option<Kind>> = vec![None; sketch.items.len()];
    let parents = sketch.graph().in_degrees();
    for (id, item) in sketch.items.iter_mut_enumerated() {
        let is_gate_without_name = item.caption.is_only_mark() && !item.links.is_empty();
        let is_vote = matches!(item.caption.mark, Some(Kind::AtLeast(_)));
        if parents[id] > 0 && item.caption.role == Role::Attack && !is_gate_without_name && !is_vote
        {
            marks[id.index()] = item.caption.mark.take();
        }
    }
    for parent in sketch.items.indices() {
        let links = std::mem::take(&mut sketch.items[parent].links);
        let is_attack = |link: &Link| sketch.items[link.to].caption.role == Role::Attack;
        let (children, others): (Vec<Link>, Vec<Link>) = links.into_iter().partition(is_attack);
        let mut links = Vec::new();
        let runs = runs(sketch, children, &marks);
        if runs.iter().any(|run| run.links.len() > 1) && sketch.items[parent].caption.mark.is_none()
        {
            sketch.items[parent].caption.mark = Some(Kind::Or);
        }
        for run in runs {
            links.extend(run.into_link(sketch));
        }
        links.extend(others);
        sketch.items[parent].links = links;
    }
}

#[derive(Default)]
struct Run {
    links: Vec<Link>,
    kind: Option<Kind>,
}

impl Run {
    fn into_link(mut self, sketch: &mut Sketch) -> Option<Link> {
        let (Some(kind), [first, _, ..]) = (self.kind, &self.links[..]) else {
            return self.links.pop();
        };
        let place = first.place.clone();
        let gate = sketch.add(Caption::only(kind), place.clone());
        sketch.items[gate].links = self.links;
        Some(Link::new(gate, place))
    }
}

fn runs(sketch: &mut Sketch, children: Vec<Link>, marks: &[Option<Kind>]) -> Vec<Run> {
    let is_alone = children.len() == 1;
    let mut runs: Vec<Run> = Vec::new();
    let mut is_open = false;
    for link in children {
        let mark = marks[link.to.index()];
        let item = &sketch.items[link.to];
        // A mark on a line of its own stands between two siblings.
        let is_between = mark.is_some() && item.caption.text.is_empty() && item.links.is_empty();
        if !is_open && !is_between {
            runs.push(Run::default());
        }
        let Some(run) = runs.last_mut() else {
            refuse(
                sketch,
                link.to,
                "this mark has no sibling before it to join",
            );
            continue;
        };
        is_open = matches!(mark, Some(Kind::And | Kind::Sand));
        if is_open
            && std::mem::replace(&mut run.kind, mark).is_some_and(|other| Some(other) != mark)
        {
            refuse(
                sketch,
                link.to,
                "these siblings are joined by both `AND` and `SAND`",
            );
        }
        if is_between {
            sketch.items[link.to].caption.role = Role::Consumed;
        } else {
            run.links.push(link);
        }
    }
    if is_open
        && !is_alone
        && let Some([last]) = runs.last().map(|run| &run.links[..])
    {
        refuse(sketch, last.to, "this mark has no sibling after it to join");
    }
    runs
}

fn refuse(sketch: &mut Sketch, item: ItemId, message: &str) {
    let help = "put the lines that are all needed below one line that is marked `AND`, and leave out `--marks siblings`";
    sketch.refuse(item, message, "this could mean several things", help);
}
